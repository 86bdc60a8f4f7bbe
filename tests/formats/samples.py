"""One small problem, and ways to write it down."""

import csv
import io
import warnings

import openpyxl
import pytest

import mvtsp_kit as mv
from mvtsp_kit.formats import collected_remarks

NAMES = ["Oak", "Érable", "Scots pine", "Ash"]
COSTS = [[0, 7, 12, 25], [8, 0, 5, 16], [31, 6, 0, 9], [44, 38, 13, 0]]
VISITS = [3, 1, 4, 2]
CLEAN = mv.Instance(COSTS, VISITS, labels=NAMES)
ONCE = mv.Instance(COSTS, labels=NAMES)
BARE = mv.Instance(COSTS)


def table(costs=COSTS, names=NAMES, visits=VISITS):
    rows = zip(names, costs, visits, strict=True)
    return [["", *names, "visits"], *([name, *row, count] for name, row, count in rows)]


def text(rows, separator=",", **dialect):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, **dialect).writerows(rows)
    return file.getvalue()


def workbook(*sheets, **named):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in [*((None, rows) for rows in sheets), *named.items()]:
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def loosely(content, **options):
    """Read text, rows or bytes, whatever the doubts."""
    with collected_remarks():
        return mv.read(as_bytes(content), **options)


def refusal(content, **options):
    with pytest.raises(mv.InputError) as caught:
        loosely(content, **options)
    return caught.value


def advised(content, option, choice=0, **options):
    """The file must be refused with this option. Read it with one of the values on offer."""
    error = refusal(content, **options)
    assert error.option == option and f"--{option}" in str(error), error
    return loosely(content, **options | {option: error.choices[choice].value})


def as_bytes(content):
    content = text(content) if isinstance(content, list) else content
    return content.encode() if isinstance(content, str) else content


def saved_again(rows):
    """The same rows with other separators, encodings and decimal marks, and as a workbook."""
    commas = [[str(c).replace(".", ",") if isinstance(c, float) else c for c in r] for r in rows]
    yield text(rows).encode()
    yield text(commas, ";").encode("utf-8-sig")
    yield text(rows, "\t").encode("utf-16")
    yield text(rows, quoting=csv.QUOTE_ALL).encode()
    yield "".join("".join(f"{cell:>26}" for cell in row) + "\n" for row in rows).encode()
    yield workbook(rows)


def read(content, *, doubt=None, **options):
    """Read text, rows or bytes. It must warn with the words in `doubt`, or else not at all."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = mv.read(as_bytes(content), **options)
    said = " ".join(str(w.message) for w in caught if w.category is mv.InputWarning)
    assert doubt in said if doubt else not said, said
    return problem
