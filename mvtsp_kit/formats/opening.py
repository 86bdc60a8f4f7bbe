"""From a source to its costs and its own orders, by the format that its content shows."""

import re
import shlex
from collections.abc import Hashable
from dataclasses import replace
from os import PathLike
from typing import Any

from ..model import FixedDegree, InputError
from ..model.errors import Choice, Remedy
from .advice import quote, quote_some, refusal, remark, reporting
from .cells import words
from .cells.labels import Finder
from .cells.table import SAMPLE, Table
from .costs import Draft
from .exact import documents
from .exact.routing import reader_of_reply
from .exact.tsplib import is_tsplib, read_tsplib
from .lists.listing import ORDERS
from .lists.orders import orders_in, own_orders
from .lists.second_file import opened, sheets_about
from .options import Options, Selection
from .sources import json_text
from .sources.data_files import kind_of_data_file, squares_in
from .sources.delimited import split_up, table_of
from .sources.records import chosen, is_in_memory, table_in
from .sources.source import decode, load, name_of
from .sources.workbook import Workbook, is_workbook, shown_part
from .tables import labelled, layout
from .tables.block import block_in
from .tables.where import matching


def draft_in(source: Any, options: Options) -> Draft | FixedDegree:
    if is_in_memory(source):
        return _in_table(*table_in(source, options, in_memory=True))
    content = load(source)
    if is_workbook(content):
        return _in_workbook(
            Workbook(content), source if isinstance(source, str | PathLike) else content, options
        )
    text = decode(content, options.encoding)
    if json_text.is_json(text, name_of(source)):
        value = json_text.parse(text)
        if documents.is_document(value):
            _refuse_unused(options, "table", "metric")
            return documents.read_problem(value, options)
        if reader := reader_of_reply(value):
            _refuse_unused(options, "metric")
            return reader(value, options)
        return _in_table(*table_in(value, options, in_memory=False))
    if is_tsplib(text):
        _refuse_unused(options, "table")
        return read_tsplib(text, options)
    if text.lstrip()[:14].lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise InputError("this is HTML or XML; save the table as .xlsx or .csv")
    if options.cells is None and (kind := kind_of_data_file(text)):
        if not (squares := dict(squares_in(text))):
            raise InputError(f"this is {kind} with no plain square array; save the costs as .csv")
        name = chosen([*squares], options.table)
        remark(f"this is {kind}, of which only {quote(name)} was read")
        return _in_table(Table.of(squares[name]), replace(options, table=None, layout="matrix"))
    return _in_table(table_of(text, options.separator), options)


def _refuse_unused(options: Options, *others: str) -> None:
    for name in (
        "cells",
        "header",
        "separator",
        *others,
        *["columns"] * options.points_at_costs,
    ):
        if getattr(options, name) is not None:
            raise InputError(f"{name} applies only to a sheet or a table, and not to this format")


def _in_table(whole: Table, options: Options) -> Draft:
    table = split_up(shown_part(whole.within(options.cells), options.hidden))
    table = labelled.with_corner(matching(table, options.where))
    _refuse_minutes_and_seconds(table)
    draft, found = layout.costs_in(table, options)
    if found.table:
        raise InputError(f"there is no table {quote(found.table)} in it")
    if options.metric and found.layout != "points":
        raise InputError("metric applies only to points")
    if options.forbidden is not None and found.layout in ("points", "flow-shop"):
        raise InputError("forbidden applies only to costs that the file lists")
    draft.followed = {name for name in options.where or () if whole.has_column(name)}
    part = table.within(found.cells)
    is_listed = found.layout in ("moves", "points")
    taken = [*part.locate(found.columns)[1].values()] if is_listed else slice(None)
    draft.used = {*part.rows.tolist()}, {*part.columns[taken].tolist()}
    left_out = {*table.rows.tolist()} - draft.used[0] if part.height < table.height else set()
    roles = options.columns or {}
    is_here = "visits" in roles and all(
        whole.has_column(c) or (len(c) < 3 and "name" not in roles) for c in roles.values()
    )

    def orders(names: list[Hashable]) -> list[int] | None:
        around = (
            matching(shown_part(whole, options.hidden), options.where)
            if is_here and options.cells
            else table
        )
        if not (own := own_orders(around, draft, names, options)):
            return None
        visits, listing = own
        lines = (
            [listing.value or 0] if listing.table.is_turned else [listing.top or 0, *listing.cities]
        )
        rest = left_out - {*around.rows[lines].tolist()}
        draft.note(
            visits_from=f"the heading {quote(listing.heading(listing.value))}",
            left_out=tuple(sorted(rest)),
        )
        return visits

    if is_here or not roles:
        draft.orders = orders
    return draft.note(left_out=tuple(sorted(left_out)))


def _refuse_minutes_and_seconds(table: Table) -> None:
    cells = [cell for row in table.heads for cell in table.sample(row)]
    if time := next((cell for cell in cells if re.fullmatch(r"\d+:\d\d", cell)), None):
        for heading in filter(words.names_seconds, cells):
            fact = f"{quote(time)} would be hours and minutes, but the table says {quote(heading)}"
            raise InputError(f"{fact}; write 90 seconds as 90 s or as 0:01:30")


def _in_workbook(book: Workbook, source: Any, options: Options) -> Draft:
    """Read the sheet that `table` names, or the one with costs, and the orders of another."""
    names = [name for name in book.names if options.hidden != "skip" or name not in book.hidden]
    finder, (sheet, _, column) = Finder(book.names), (options.table or "").rpartition("!")
    if options.table and (found := finder.find(options.table)) is not None:
        name, options = book.names[found], replace(options, table=None)
    elif (found := finder.find(sheet)) is not None:
        name, options = book.names[found], replace(options, table=column)
    else:
        kinds = {name: _likelihood(book, name, options) if names[1:] else 1 for name in names}
        best = [name for name, kind in kinds.items() if kind == max(kinds.values())]
        is_column = (
            len(best) == 1 and options.table and book.table(best[0]).has_column(options.table)
        )
        name = chosen(
            best if is_column or not options.table else book.names,
            None if is_column else options.table,
        )
        if name in book.hidden and not options.hidden:
            raise refusal(f"the sheet {quote(name)} is hidden", "hidden")
    try:
        with reporting(f"sheet {quote(name)}" if names[1:] else None, is_file=False):
            draft = _in_table(book.table(name), options)
    except InputError as error:
        if error.option == "table":  # a column of this sheet
            raise refusal(
                error.plain, "table", *(f"{name}!{value}" for value, _ in error.choices)
            ) from None
        raise
    here, others = draft.orders, [other for other in names if other != name]
    draft.orders = lambda labels: (
        here(labels) or _orders_among(others, book, source, draft, labels, options)
    )
    return draft


def _likelihood(book: Workbook, name: str, options: Options) -> int:
    """How surely a sheet holds the costs: by the columns asked for, by names, or by numbers."""
    table = book.table(name)
    if table.height < 2:
        return 0
    if options.points_at_costs:
        return 1 + sum(map(table.has_column, options.columns.values()))
    cells = [cell for row in table.heads[:SAMPLE] for cell in table.sample(row) if len(cell) < 40]
    has_ends = all(
        any(words.names_end(cell, end) for cell in cells) for end in (words.FROM, words.TO)
    )
    if len({axis for cell in cells for axis in words.axes_in(cell)}) > 1 and not has_ends:
        return 5 if options.metric or options.layout == "points" else 2
    block = block_in(table)
    try:
        if labelled.square_in(table, options) or (has_ends and block):
            return 4
    except InputError:  # there is a square, though its labels could be costs
        return 4
    is_square = (
        block is not None and len(block.rows) > 1 and abs(len(block.rows) - len(block.columns)) < 2
    )
    is_orders = words.names_orders(name) or any(words.clarity(cell) > 1 for cell in cells)
    return 0 if block is None or is_orders else 3 if is_square and len(block.columns) > 2 else 1


def _orders_among(
    names: list[str],
    book: Workbook,
    source: Any,
    draft: Draft,
    labels: list[Hashable],
    options: Options,
) -> list[int] | None:
    shared = shared_with_orders(options)
    lists = sheets_about(book, names, labels, ORDERS)
    wanted = shared.get("columns", {}).values()
    sheets = [
        n
        for n, fit in lists.items()
        if (all(map(book.table(n).has_column, wanted)) if wanted else fit)
    ]
    if len(sheets) > 1:
        ways = tuple(Choice(Selection(source, table=name), name) for name in sheets)
        flag = f"--visits-table {shlex.quote(sheets[0])}"
        advice = f"set {flag} (visits=mv.Selection(…, table=…) in Python)"
        remedy = Remedy("visits", advice, "Which sheet has the orders?", ways)
        raise InputError(
            f"any of the sheets {quote_some(sheets)} could have the orders", remedy=remedy
        )
    for name in sheets:
        if name in book.hidden and not options.hidden:
            raise refusal(f"the sheet {quote(name)} is hidden", "hidden")
        visits = _second(
            draft, Selection(source, table=name, decimal=options.decimal), labels, options, book
        )
        remark(f"the counts were read from the sheet {quote(name)}")
        draft.note(visits_from=f"the sheet {quote(name)}")
        return visits
    for name in filter(words.names_orders, names):
        remark(f"the sheet {quote(name)} lists none of the names, and was not read")
    return None


def shared_with_orders(options: Options) -> dict[str, Any]:
    """`where` and `hidden` hold for the orders too, and so do columns that are not about costs."""
    roles = options.columns or {}
    is_about_orders = roles and not options.points_at_costs
    shared = {
        "where": options.where,
        "hidden": options.hidden,
        "columns": roles if is_about_orders else None,
    }
    return {name: value for name, value in shared.items() if value is not None}


def _second(
    draft: Draft, given: Any, labels: list[Hashable], options: Options, book: Workbook | None = None
) -> list[int]:
    with opened(given, labels, ORDERS, shared_with_orders(options), book) as (table, part):
        draft.followed |= {*(part.where or ())}
        return orders_in(table, labels, part)


def orders_for(
    draft: Draft, given: Any, labels: list[Hashable], options: Options
) -> list[int] | None:
    """The counts in a second table, or with None in the file of the costs, for cities so named."""
    if given is None:
        with reporting(draft.matrix.origin.file):
            visits = draft.orders(labels)
    else:
        visits = _second(draft, given, labels, options)
        draft.note(visits_from=name_of(getattr(given, "source", given)) or "a second file")
    if visits is None and (roles := shared_with_orders(options).get("columns")):
        raise InputError(f"columns: no list of orders has {quote_some(roles.values())}")
    return visits
