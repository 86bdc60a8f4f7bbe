"""Opening a second file, a table in memory or a `Selection` about known cities."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from typing import Any

from ...model import InputError, InputWarning
from ...model.errors import Choice, Remedy
from ..advice import collected_remarks, quote, refusal, remark, reporting, tell
from ..cells import words
from ..cells.labels import Finder
from ..cells.spelling import cell_of
from ..cells.table import HEAD, SAMPLE, Table
from ..options import FileOptions, Options, Selection, given_in, options_of
from ..sources import json_text
from ..sources.delimited import table_of
from ..sources.records import chosen, is_in_memory, table_in
from ..sources.source import decode, is_source, load, name_of
from ..sources.workbook import Workbook, is_workbook, shown_part
from ..tables.where import matching
from .listing import ORDERS, Role


def is_second_table(given: Any) -> bool:
    has_rows = (
        isinstance(given, list | tuple) and bool(given) and isinstance(given[0], Mapping | list)
    )
    return isinstance(given, Selection) or is_source(given) or hasattr(given, "columns") or has_rows


@contextmanager
def opened(
    given: Any,
    labels: Sequence[Hashable],
    role: Role,
    inherited: Mapping[str, Any] | None = None,
    book: Workbook | None = None,
) -> Iterator[tuple[Table, Selection]]:
    """Give its table. What the reader of that advises is turned into a `Selection` for `role`.

    `inherited` are options of the costs that hold here too, unless the selection has its own.
    `book` is the workbook of the costs, if the selection is of that.
    """
    part = given if isinstance(given, Selection) else Selection(given)
    source, own = part.source, part.where or {}
    part = Selection(source, **{**(inherited or {}), **given_in(part)})
    remarks: list[InputWarning] = []
    try:
        with collected_remarks() as remarks, reporting(None if book else name_of(source)):
            content = source if book or is_in_memory(source) else load(source)
            part = replace(part, source=source if isinstance(source, str | PathLike) else content)
            sheet = None
            if book := book or (Workbook(content) if is_workbook(content) else None):
                sheet = _sheet(book, labels, role, part)
                part = replace(part, table=sheet)
            with reporting(sheet and f"sheet {quote(sheet)}", is_file=False):
                table = book.table(sheet) if book and sheet else _table(content, labels, part)
                table = shown_part(table.within(part.cells), part.hidden)
                for column in own.keys() - filter(table.has_column, own):
                    raise InputError(f"there is no column {quote(column)}")
                if part.where:
                    part = replace(
                        part, where={k: v for k, v in part.where.items() if table.has_column(k)}
                    )
                yield matching(table, part.where), part
    except InputError as error:
        raise error.reworded(error.plain, _for_role(error.remedy, role, part)) from None
    for each in remarks:
        tell(each.reworded(each.plain, _for_role(each.remedy, role, part)))


def _for_role(remedy: Remedy | None, role: Role, part: Selection) -> Remedy | None:
    if (
        remedy is None
        or remedy.option not in options_of(FileOptions)
        or (remedy.option == "hidden" and role is ORDERS)
    ):
        return remedy
    option, flag = remedy.option, role.keyword.replace("_", "-")
    advice = (
        re.sub(f"--(no-)?{option}", f"--\\1{flag}-{option}", remedy.advice)
        if option != "hidden"
        else remedy.advice
    )
    advice = advice.replace(
        f"({option}= in Python)", f"({role.keyword}=mv.Selection(…, {option}=…) in Python)"
    )
    choices = tuple(
        Choice(replace(part, **{option: value}), caption) for value, caption in remedy.choices
    )
    return Remedy(role.keyword, advice, remedy.question, choices)


def _table(content: Any, labels: Sequence[Hashable], part: Selection) -> Table:
    in_memory = is_in_memory(content)
    if not in_memory:
        text = decode(content, part.encoding)
        if not json_text.is_json(text, name_of(part.source)):
            if part.table:
                raise InputError(f"there is no table {quote(part.table)}, as this is no workbook")
            return table_of(text, part.separator, [*map(str, labels)])
        content = json_text.parse(text)
    if isinstance(content, Mapping):
        if part.table:
            content = content[chosen([*content], part.table)]
        elif isinstance(content.get("labels"), list) and isinstance(content.get("visits"), list):
            content = [*map(list, zip(content["labels"], content["visits"], strict=False))]
        elif isinstance(
            inner := content.get(
                "visits", next(iter(content.values())) if len(content) == 1 else None
            ),
            list | Mapping,
        ):
            content = inner
    if isinstance(content, Mapping) and not any(
        isinstance(v, Mapping | list) for v in content.values()
    ):
        return Table.of([[cell_of(key), cell_of(value)] for key, value in content.items()])
    return table_in(content, Options(), in_memory=in_memory)[0]


def sheets_about(
    book: Workbook, names: list[str], labels: Sequence[Hashable], role: Role
) -> dict[str, int]:
    """The sheets that list some cities, with a point each for a name or heading that fits."""
    finder, found = Finder(labels), {}
    for name in names:
        table = book.table(name)
        rows = [table.row(row, slice(4 * SAMPLE)) for row in range(min(table.height, 5 * HEAD))]
        named = [finder.count_in(cell for cell in row if not cell.isdigit()) for row in rows]
        is_two_way = sum(count > 1 for count in named) > 1 or (
            max(named, default=0) > 1 and sum(map(bool, named)) > 2
        )
        if not is_two_way and any(map(finder.count_in, rows)):
            headings = [cell for row in rows[:SAMPLE] for cell in row if cell and len(cell) < 60]
            # Beside coordinates, a demand is a load.
            has_axes = len({axis for cell in headings for axis in words.axes_in(cell)}) > 1
            is_headed = any(
                words.names_stops(h) if has_axes and role is ORDERS else role.heads_figures(h)
                for h in headings
            )
            found[name] = role.names_sheet(name) + (
                is_headed and (role is ORDERS or not words.names_orders(name))
            )
    return found


def _sheet(book: Workbook, labels: Sequence[Hashable], role: Role, part: Selection) -> str:
    names = [name for name in book.names if part.hidden != "skip" or name not in book.hidden]
    if part.table or len(names) == 1:
        return chosen(book.names if part.table else names, part.table, what=role.what)
    lists = sheets_about(book, names, labels, role)
    wanted = (part.columns or {}).values()
    lists = {
        name: fit for name, fit in lists.items() if all(map(book.table(name).has_column, wanted))
    } or lists
    best = [
        name
        for name, fit in lists.items()
        if fit == max(lists.values()) or (fit and role is ORDERS)
    ]
    sheet = chosen(
        best or [name for name in names if book.table(name).height], None, what=role.what
    )
    if sheet in book.hidden and not part.hidden:
        raise refusal(f"the sheet {quote(sheet)} is hidden", "hidden")
    remark(f"the {role.what} were read from the sheet {quote(sheet)}")
    return sheet
