"""`price`, `compare` and `initial`, and the forms that a sequence may take."""

import io
import json
import random
from itertools import groupby, pairwise

import openpyxl
import pytest

import mvtsp_kit as mv
from mvtsp_kit.model.sequences import Stretch, merged
from tests.planning.test_plan import COSTS, LABELS, LINE

TODAY = ["White"] * 4 + ["Red"] * 5 + ["Cream"] * 3
TODAY_COST = 9 + 20 + 4


def test_price_agrees_with_adding_up():
    rng = random.Random(0)
    for _ in range(200):
        costs = [[rng.randint(-5, 9) for _ in range(3)] for _ in range(3)]
        blocks = [(rng.choices(range(3), k=rng.randint(1, 4)), rng.randint(1, 4)) for _ in range(3)]
        stops = [stop for some, repeat in blocks for stop in some * repeat]
        closed, after = rng.random() < 0.5, rng.choice([None, None, 0, 1])
        path = [after, *stops] if after is not None else stops + stops[:1] * closed
        instance = mv.Instance(costs, closed=closed)
        for form in stops, iter(stops), mv.Tour(blocks):
            assert mv.price(instance, form, after=after) == sum(
                costs[u][v] for u, v in pairwise(path)
            )
        runs = merged([([Stretch(stop) for stop in some], repeat) for some, repeat in blocks])
        spelled = [(s.city, s.length) for some, repeat in runs for s in list(some) * repeat]
        assert spelled == [(city, len(list(same))) for city, same in groupby(stops)]


def test_price_is_exact_and_takes_any_length():
    tenths = mv.Instance([[0.1, 0.2], [0.1, 0.1]], labels="AB")
    assert mv.price(tenths, "AB") == 0.3
    assert mv.price(LINE, mv.Tour([(["White", "Cream"], 10**30)])) == 7 * 10**30
    assert mv.price(LINE, []) == 0


@pytest.mark.parametrize(
    ("sequence", "after", "message"),
    [
        (["Red", "Rinse", "Rinse"], None, "position 3: the move from Rinse to Rinse is forbidden"),
        (["Rinse"], "Rinse", "position 1: "),
        (["Rinse", "Red", "Rinse"], None, "position 3: .* but a closed tour returns by it"),
        (mv.Tour([(["Red", "White"], 10**20), (["Rinse"], 2)]), None, f"position {2 * 10**20 + 2}"),
        (["Red", "Red", "Blue"], None, "position 3: 'Blue' is none of"),
        ("Red, Bleu", None, "position 2: 'Bleu' is none of"),
        ({"Red": 2}, None, "not dict"),
        ("missing.csv", None, "missing.csv: cannot be read"),
        (b"Red\nBlue\n", None, "row 2, column 1: 'Blue' is none of"),
        (b"Blue,2\nRed,3\n", None, "row 1, column 1: 'Blue'"),
        (b"Red,2,4\nWhite,3,5\n", None, "could be the run lengths"),
        (b"Red,White\nCream,Red\n", None, "two of its columns have the names"),
        (b"Red,2\n,3\n", None, "row 2, column 1: a name is missing"),
        (b"Red,2\nWhite,\n", None, "row 2, column 2"),
        (b"TOUR_SECTION\n1\n9\n-1\n", None, "position 2: no city has the number '9'"),
    ],
)
def test_a_bad_sequence_is_refused_with_its_place(sequence, after, message):
    with pytest.raises(mv.InputError, match=message):
        mv.price(LINE, sequence, after=after)


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(TODAY).encode(),
        "\r\n".join(["Product", *TODAY]).upper().encode("utf-16"),
        ",".join(TODAY).encode(),
        json.dumps(TODAY).encode(),
        b"White,4\nRed,5\nCream,3\n",
        b"White 2\nWhite 2\nRed 5\nCream 3\n",
        b"Monday;;\nPos;Product;Batches\n1;White;4\n2;Red;5\n3;Cream;3\n;Total;12\n",
        b"Product,Batches\n-,pcs\nWhite,4\nRed,5\nCream,3\n",
        b"Batches,Product,Due\n4,White,12\n5,Red,14\n3,Cream,20\n",
        b"".join(b"%d,%s\n" % (i, name.encode()) for i, name in enumerate(TODAY, 1)),
        workbook([["Product", "Run length"], ["White", 4], ["Red", 5], ["Cream", 3]]),
    ],
)
def test_a_sequence_as_people_save_it(content):
    assert mv.price(LINE, io.BytesIO(content)) == TODAY_COST
    plan = mv.plan(LINE, compare=content)
    assert list(plan.today.stops()) == TODAY and plan.saving == TODAY_COST - plan.cost


def test_labels_that_are_numbers_are_told_from_the_lengths():
    numbered = mv.Instance(COSTS, [4, 3, 2, 0], labels=[1, 2, 3, 4])
    for content in b"1,4\n3,2\n2,3\n", b"batches,product\n4,1\n2,3\n3,2\n":
        assert list(mv.plan(numbered, compare=content).today.stops()) == [1] * 4 + [3] * 2 + [2] * 3


def test_what_is_left_out_of_a_file_is_said():
    with pytest.warns(mv.InputWarning, match="'Monday' in row 1 is no known name"):
        mv.price(LINE, b"Monday\nRed\nCream\n")
    with pytest.raises(mv.InputError, match="'Whte' is none of"):
        mv.price(LINE, b"Whte\nRed\nCream\n")
    with pytest.warns(mv.InputWarning, match="'Due' was not read as the run lengths"):
        assert mv.price(LINE, b"Product,Due\nRed,20\nCream,22\n") == 22


NAMES = [LABELS, [7, 3, 12, 5], ["=A1", "-b, c", "x → y", "'q"], [(0, 1), "total", "product", 0]]


@pytest.mark.parametrize("labels", NAMES)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json", ".tour"])
def test_a_written_solution_is_a_sequence(tmp_path, labels, suffix):
    line = mv.Instance(COSTS, [4, 3, 5, 2], labels=labels)
    solution = mv.solve(line)
    mv.write(solution, path := tmp_path / f"solution{suffix}")
    assert list(mv.plan(line, compare=path).today.stops()) == list(solution.tour)
    assert mv.solve(line, initial=str(path), time_limit=0).cost == solution.cost


@pytest.mark.parametrize("labels", NAMES)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json", ".html"])
@pytest.mark.parametrize("scale", [1, 10**18])
def test_a_written_plan_is_a_sequence(tmp_path, labels, suffix, scale):
    line = mv.Instance(COSTS, [4 * scale, 3 * scale, 5 * scale, 0], labels=labels)
    rules = {"after": labels[2], "max_run": 3, "via": [labels[3]], "durations": 1.5}
    plan = mv.plan(line, **rules)
    mv.write(plan, path := tmp_path / f"plan{suffix}")
    again = mv.plan(line, compare=path, **rules)
    assert again.saving == 0 and again.today[:30] == plan.runs[:30]
    assert again.today.length == plan.runs.length


def test_other_counts_are_refused_with_the_difference():
    short = ["White"] * 4 + ["Red"] * 6 + ["Rinse", "Cream"]
    difference = "1 of Cream in place of 3, 6 of Red in place of 5"
    with pytest.raises(mv.InputError, match=f"compare: the sequence has {difference}$"):
        mv.plan(LINE, compare=short, via=["Rinse"])
    with pytest.raises(mv.InputError, match=f"initial: the sequence has {difference}, 1 of Rinse"):
        mv.solve(LINE, initial=short)


def test_compare_may_have_extra_stops_and_is_priced_from_the_same_set_up():
    today = [*TODAY[:9], "Rinse", *TODAY[9:]]
    plan = mv.plan(LINE, after="Red", via=["Rinse"], compare=today)
    assert plan.today.exact_cost == 30 + 9 + 5 + 1 == plan.cost + plan.saving
    assert [run.extra for run in plan.today] == [0, 0, 1, 0] and not plan.breaches
    assert mv.plan(LINE).saving is None


def test_a_sequence_that_breaks_a_limit_is_flagged_as_compare_and_refused_as_initial():
    around = ["Red"] * 2 + ["White"] * 4 + ["Cream"] * 3 + ["Red"] * 3  # one run of five
    breach = "Red has a run of 5, where the rule is at most 4"
    with pytest.warns(mv.InputWarning, match=breach):
        plan = mv.plan(LINE, max_run=4, compare=around)
    assert plan.breaches == [breach] and plan.saving == 35 - plan.cost
    with pytest.raises(mv.InputError, match=f"initial breaks a rule: {breach}"):
        mv.plan(LINE, max_run=4, initial=around)


def test_one_file_may_hold_all_limits_and_durations():
    table = b"Product;Min run;Max run;Duration\nwhite;2;2;1:30\nRED;;3;0:45\nCream;3;;0:10\n"
    in_hours = mv.read(b"hours,White,Cream,Red\nWhite,0,1,2\nCream,1,0,2\nRed,3,3,0\n", visits=6)
    rules = mv.plan(in_hours, min_run=table, max_run=table, durations=table).rules
    assert (rules.min_run, rules.max_run) == ({"White": 2, "Cream": 3}, {"White": 2, "Red": 3})
    assert [time * 60 for time in rules.durations.values()] == [90, 45, 10]
    with pytest.warns(mv.InputWarning, match="taken to be in min too"):
        assert mv.plan(LINE, durations=table).rules.durations["Red"] == 45
    with pytest.raises(mv.InputError, match="--unit min"):
        mv.plan(LINE, durations="20 min")


def test_a_column_under_another_heading_is_not_taken_in_silence():
    with pytest.warns(mv.InputWarning, match="under 'Min run', were taken"):
        mv.plan(LINE, max_run=b"Product,Min run\nRed,3\n")
    with pytest.raises(mv.InputError, match="could be the shortest runs; set --min-run-columns"):
        mv.plan(LINE, min_run=b"Product,Max run,Duration (min)\nRed,3,2\n")
