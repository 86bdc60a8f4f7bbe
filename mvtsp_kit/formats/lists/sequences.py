"""A sequence that the user gives: labels, a tour or a plan, or a file of one."""

import io
import os
import re
from collections.abc import Hashable, Iterable, Mapping, Set
from functools import singledispatch
from typing import Any

from ...model import InputError, Instance, Solution, Tour
from ...model.numbers import listed
from ...model.sequences import Blocks, NameOnly, Stretch, merged, stretches_of
from ..advice import collected_remarks, quote, reporting
from ..cells.labels import Finder
from ..exact import documents
from ..options import Selection, given_in
from ..sources import json_text
from ..sources.source import decode, is_source, load, name_of
from ..sources.workbook import is_workbook
from ..writers.tour import tour_numbers
from .listing import SEQUENCE
from .second_file import is_second_table, opened
from .sequence_tables import sequence_in, table_of_page


def read_sequence(instance: Instance, given: Any, keyword: str = "compare") -> Blocks[Stretch]:
    """The runs of a sequence, in the instance's own labels. `keyword` is the argument it was."""
    return merged(as_listed(instance, given, keyword))


def as_listed(instance: Instance, given: Any, keyword: str = "compare") -> Blocks[Stretch]:
    """The same before neighbours are joined, so that each `NameOnly` is still one."""
    if isinstance(given, str) and not os.path.isfile(given):
        given = _typed_labels(instance, given) or given
    if isinstance(given, Mapping) and all(isinstance(move, tuple) for move in given):
        given = Solution.from_moves(instance, given)
    is_table = is_second_table(given)
    blocks = _read_file(instance, given, keyword) if is_table else stretches_in(given)
    return in_labels(instance, blocks)


def in_labels(instance: Instance, blocks: Blocks[Stretch]) -> Blocks[Stretch]:
    finder, position = Finder(instance.labels), 1
    named: Blocks[Stretch] = []
    for stretches, repeat in blocks:
        found, begin = [], position
        for stretch in stretches:
            name = stretch.city
            row = finder.find(name) if isinstance(name, Hashable) else None
            if row is None:
                known = listed(map(repr, instance.labels))
                raise InputError(f"position {position}: {name!r} is none of {known}")
            found.append(stretch._replace(city=instance.labels[row]))
            position += stretch.length
        named.append((found, repeat))
        position = begin + (position - begin) * repeat
    return named


def _typed_labels(instance: Instance, text: str) -> list[str] | None:
    """The labels in "Red, Blue", "Red Blue" or "ABA". Other text is the name of a file."""
    finder = Finder(instance.labels)
    with_commas = [name.strip() for name in re.split("[,;]", text)]
    for names in [text], with_commas, text.split(), list(text):
        if all(finder.find(name) is not None for name in names):
            return names
    has_a_label = any(finder.find(name) is not None for name in with_commas)
    return with_commas if has_a_label else None


@singledispatch
def stretches_in(given: Any) -> Blocks[Stretch]:
    """The runs of a sequence in memory. A type of a layer above may register here."""
    if isinstance(given, Solution):
        if given.tour is None:
            raise InputError("this solution has no tour, only multiplicities")
        given = given.tour
    if isinstance(given, Tour):
        return stretches_of(given)
    unordered = isinstance(given, Mapping | Set) or hasattr(given, "columns")
    if unordered or not isinstance(given, Iterable):
        raise InputError(
            f"a sequence is a list of labels, a Tour, a Plan, moves or a file, "
            f"not {type(given).__name__}"
        )
    return [([stretch_of(stop) for stop in given], 1)]


@singledispatch
def stretch_of(stop: Any) -> Stretch:
    """One item of a list of stops."""
    return NameOnly(stop)


def _read_file(instance: Instance, source: Any, keyword: str) -> Blocks[Stretch]:
    role = SEQUENCE._replace(keyword=keyword)

    def read_table(given: Any) -> Blocks[Stretch]:
        with opened(given, instance.labels, role) as (table, options):
            return sequence_in(table, instance.labels, role, options)

    if isinstance(source, Selection) and not given_in(source):
        return as_listed(instance, source.source, keyword)
    if not is_source(source):
        return read_table(source)
    with reporting(name_of(source)):
        content = load(source)
        with collected_remarks():  # a table's own reading tells them
            text = "" if is_workbook(content) else decode(content)
        if "TOUR_SECTION" in text:
            return _tsplib_tour(instance, text)
        if text.lstrip().lower().startswith("<!doctype html"):
            return sequence_in(table_of_page(text), instance.labels, role, Selection(None))
        value = json_text.parse(text) if text and json_text.is_json(text, None) else None
        if isinstance(value, dict) and "blocks" in value:
            return documents.saved_stretches(value["blocks"])
        if isinstance(value, dict) and "tour" in value:
            return stretches_in(documents.tour_of(value))
    # An open file can be read only once, so its content goes on under the same name.
    copy = io.BytesIO(content if isinstance(content, bytes) else content.encode())
    copy.name = name_of(source) or ""
    has_separators = any(re.search("[,;]", str(label)) for label in instance.labels)
    typed = _typed_runs(instance, text) if has_separators else None
    return [(typed, 1)] if typed else read_table(copy)


def _typed_runs(instance: Instance, text: str) -> list[Stretch] | None:
    """Lines such as "Salt, fine, 3", which are no table, as a name holds the separator."""
    finder, runs = Finder(instance.labels), list[Stretch]()
    for line in filter(None, map(str.strip, text.splitlines())):
        counted = re.fullmatch(r"(.*?)\s*[,;\t]\s*([0-9]{1,999})", line)
        if finder.find(line) is not None:
            runs.append(NameOnly(line))
        elif counted and finder.find(counted[1]) is not None:
            runs.append(Stretch(counted[1], int(counted[2])))
        else:
            return None
    return runs


def _tsplib_tour(instance: Instance, text: str) -> Blocks[Stretch]:
    cities = {str(number): label for label, number in tour_numbers(instance.labels).items()}
    stops: list[Stretch] = []
    for word in text.partition("TOUR_SECTION")[2].replace(":", " ").split():
        if word in ("-1", "EOF"):
            break
        if (number := word.lstrip("0")) not in cities:
            raise InputError(f"position {len(stops) + 1}: no city has the number {quote(word)}")
        stops.append(Stretch(cities[number]))
    return [(stops, 1)]
