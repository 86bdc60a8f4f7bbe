"""Errors and warnings as data, and what a file said besides its costs."""

import pickle
import warnings

import pytest

import mvtsp_kit as mv
from mvtsp_kit.formats import describe
from mvtsp_kit.formats.lists.listing import SEQUENCE
from mvtsp_kit.formats.lists.second_file import opened
from mvtsp_kit.formats.options import Options
from mvtsp_kit.formats.reading import costs_of

from .samples import NAMES, read, table, text, workbook

BLANK = ",A,B\nA,,1\nB,2,"


def test_an_error_carries_its_option_through_a_pickle():
    with pytest.raises(mv.InputError) as caught:
        read(BLANK, visits=2)
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert (error.option, error.needs_answer) == ("loops", True)
        assert [choice.value for choice in error.choices] == [0, "forbid"]
        assert "--loops" in str(error) and "--" not in error.plain + error.question


@pytest.mark.parametrize("kind", [mv.InputError, mv.InputWarning])
def test_text_alone_makes_a_message_with_no_option(kind):
    message = pickle.loads(pickle.dumps(kind("text")))
    assert (str(message), message.plain, message.args) == ("text", "text", ("text",))
    assert (message.option, message.choices, message.needs_answer) == (None, (), False)


def test_a_remark_needs_no_answer():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        mv.read(text(table()).encode("cp1252"))
        mv.read(b',A,B\nA,0,"1,234"\nB,7,0')
    said = [(w.message.option, w.message.choices[0].value, w.message.needs_answer) for w in caught]
    assert said == [("encoding", "windows-1252", False), ("decimal", ".", False)]


@pytest.mark.parametrize(
    ("content", "layout", "unit"),
    [
        (table(), "matrix", None),
        ([["Changeover minutes"], *table()], "matrix", None),
        (",A,B\nA,0,2 hours\nB,1 h,0", "matrix", "h"),
        ("from,to,setup_s\nA,B,1\nB,A,2", "moves", "s"),
        ("0\n1,0\n2,3,0", "triangle", None),
    ],
)
def test_the_origin_outlives_new_loops(content, layout, unit):
    origin = read(content, loops=0.5).matrix.origin
    assert (origin.layout, origin.unit) == (layout, unit)


def test_a_caller_may_ask_about_the_diagonal_later():
    matrix = costs_of(workbook([[None, "A", "B"], ["A", 0, 1], ["B", 2]]), Options()).matrix
    assert (matrix.origin.blank_loops, matrix.among([1]).origin.blank_loops) == ((1,), (0,))
    origin = read(BLANK, loops=0).matrix.origin
    assert (origin.blank_loops, origin.visits_from) == ((), None)


def test_one_line_tells_how_a_file_was_understood():
    instance = read("min,A,B,C\nA,0,x,2\nB,1,0,2\nC,1,2,x", visits=[1200, 1, 0])
    assert describe(instance) == (
        "a matrix, in min: 3 cities (1 with no visits), 1,201 visits in all, "
        "repeats are free, 1 forbidden move"
    )


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(NAMES).encode("utf-16"),
        ", ".join(NAMES).encode(),
        str(NAMES).replace("'", '"').encode(),
        workbook(Costs=table(), Today=[[name] for name in NAMES]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*the sheet 'Today'")
def test_a_side_file_is_cut_so_that_the_labels_show(content):
    with opened(content, NAMES, SEQUENCE) as (found, _):
        assert found.values.ravel().tolist() == NAMES
