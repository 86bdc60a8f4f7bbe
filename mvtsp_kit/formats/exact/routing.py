"""The replies of routing services: OSRM and those that follow it, and Google's two."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from ...model import InputError
from ...model.numbers import listed
from .. import limits
from ..advice import quote, remark
from ..cells.labels import told_apart
from ..costs import Draft, draft_of_rows
from ..options import NO_MARKER, Options
from ..sources.records import chosen, in_order

_NO_ROUTE = ("ZERO_RESULTS", "MAX_ROUTE_LENGTH_EXCEEDED")
_ROUTE_KEYS = {
    "duration": "duration",
    "distance": "distanceMeters",
    "staticDuration": "staticDuration",
}
_DURATIONS_AND_DISTANCES = ("durations", "distances")
_NOT_FOUND = ("ROUTE_NOT_FOUND", 2)  # Google's own client saves the number
_FARTHEST_ROAD = 50_000  # metres from a place, beyond which it is off the map


def reader_of_reply(value: Any) -> Callable[[Any, Options], Draft] | None:
    """The reader for a service's reply, if this is one. A reply that is an error is refused."""
    if isinstance(value, list):
        _refuse_error_object(value[-1] if value else None)
        return _google_routes if _is_route_matrix([*map(_in_camel_case, value[:3])]) else None
    if not isinstance(value, dict):
        return None
    _refuse_error_object(value)
    _refuse_error_status(value)
    if "sources_to_targets" in value:
        raise InputError(
            "Valhalla's matrix is read only in its short form; ask with verbose=false, "
            "and save what stands under 'sources_to_targets'"
        )
    if "rows" in value and "origin_addresses" in value:
        return _google_distance_matrix
    return _osrm if _is_osrm(value) else None


def _in_camel_case(element: Any) -> Any:
    if not isinstance(element, dict):
        return element
    return {
        re.sub("_(.)", lambda after: after[1].upper(), key): value for key, value in element.items()
    }


def _is_route_matrix(elements: list[Any]) -> bool:
    keys = {key for element in elements[:3] if isinstance(element, dict) for key in element}
    is_indexed = "originIndex" in keys or "destinationIndex" in keys
    return is_indexed and not keys.isdisjoint([*_ROUTE_KEYS.values(), "condition"])


def _is_osrm(reply: dict[str, Any]) -> bool:
    ends = reply.get("sources"), reply.get("destinations")
    has_places = all(
        isinstance(end, list) and any(isinstance(place, dict) for place in end) for end in ends
    )
    return has_places and not reply.keys().isdisjoint(_DURATIONS_AND_DISTANCES)


def _refuse_error_object(reply: Any) -> None:
    """Google's Routes and openrouteservice answer {"error": {"code": ..., "message": ...}}."""
    error = reply.get("error") if isinstance(reply, dict) else None
    if isinstance(error, dict) and "message" in error:
        raise _error_reply(error.get("status", error.get("code")), error["message"])


def _refuse_error_status(reply: dict[str, Any]) -> None:
    """The others answer with a word in the place of 'OK'."""
    status = reply.get(
        "code", reply.get("status", reply.get("error", "hints" in reply and "failed"))
    )
    has_table = any(
        value and isinstance(value, list | dict) for key, value in reply.items() if key != "hints"
    )
    is_error = isinstance(status, str) and status.upper() != "OK"
    if is_error and ("origin_addresses" in reply or not has_table):
        raise _error_reply(
            status, reply.get("message", reply.get("error_message", reply.get("error")))
        )


def _error_reply(status: object, cause: object) -> InputError:
    said = f": {str(cause)[:300]!r}" if cause else ""
    return InputError(
        f"this is a routing service's error reply, {quote(status)}, with no table{said}"
    )


def _list_under(reply: dict[str, Any], key: str, kind: type) -> list[Any]:
    members = reply.get(key)
    if not isinstance(members, list) or not all(isinstance(each, kind) for each in members):
        has_null = isinstance(members, list) and None in members
        cause = (
            "has null, so the service found no road near a place"
            if has_null
            else "is missing or damaged"
        )
        raise InputError(f"{key!r} {cause}")
    return members


def _draft(rows: Any, labels: Any, options: Options) -> Draft:
    """A service gives no cost below 0, and means each 0."""
    marker = NO_MARKER if options.forbidden is None else options.forbidden
    draft = draft_of_rows(rows, labels, replace(options, forbidden=marker))
    for u, v in np.argwhere(draft.matrix.allowed & (draft.matrix.scaled < 0))[:1].tolist():
        move = f"from {draft.labels[u]} to {draft.labels[v]}"
        raise InputError(f"the service gave a negative cost {move}, which is its fault; ask again")
    return draft


def _measure(offered: list[str], options: Options) -> str:
    return chosen(offered, options.table, offered)


def _with_unit(draft: Draft, measure: str, distance: str = "m") -> Draft:
    draft.note(unit="s" if "duration" in measure.lower() else distance)
    return draft


def _osrm(reply: dict[str, Any], options: Options) -> Draft:
    """The table service of OSRM, which Mapbox and openrouteservice follow."""
    measure = _measure([name for name in _DURATIONS_AND_DISTANCES if name in reply], options)
    sources, targets = _list_under(reply, "sources", dict), _list_under(reply, "destinations", dict)
    places = ([str(point.get("location")) for point in points] for points in (sources, targets))
    names = [str(point.get("name") or "") for point in sources]
    rows = in_order(_list_under(reply, measure, list), *places)
    draft = _draft(rows, told_apart(names), options)
    away = [point.get("distance", point.get("snapped_distance")) for point in sources]
    is_far = any(isinstance(metres, int | Decimal) and metres > _FARTHEST_ROAD for metres in away)
    if is_far or (len(names) > 1 and not draft.matrix.scaled.any()):
        raise InputError(
            "the places were snapped to roads far away, or all to one; "
            "check that longitude comes first, and that the server's map covers them"
        )
    if estimated := reply.get("fallback_speed_cells"):
        remark(
            "the service found no route, and estimated by the straight line, for the moves "
            f"{listed(estimated, 4)} (row and column, from 0); "
            "ask with no fallback_speed to have them forbidden"
        )
    locations = [point.get("location") for point in sources]
    if all(map(_is_location, locations)):
        draft.note(points=tuple((float(x), float(y)) for x, y in locations), geographic=True)
    asked = re.search(r"'units': '(km|mi)'", str(reply.get("metadata")))  # openrouteservice's
    return _with_unit(draft, measure, asked[1] if asked else "m")


def _is_location(value: Any) -> bool:
    is_pair = isinstance(value, list) and len(value) == 2
    return is_pair and all(
        type(x) in (int, Decimal) and -360 <= float(Decimal(x)) <= 360 for x in value
    )


def _google_distance_matrix(reply: dict[str, Any], options: Options) -> Draft:
    """An element without a route forbids its move, but an address that was not found is refused."""
    rows = [_list_under(row, "elements", dict) for row in _list_under(reply, "rows", dict)]
    origins = _list_under(reply, "origin_addresses", str)
    rows = in_order(rows, origins, _list_under(reply, "destination_addresses", str))
    offered = ["duration", "distance"]
    if any("duration_in_traffic" in element for row in rows for element in row):
        offered.append("duration_in_traffic")
    measure = _measure(offered, options)
    if len(offered) > 2 and not options.table:
        remark("'duration' was read, and not 'duration_in_traffic'", "table", *offered)
    _refuse_not_found(rows, origins)

    def cost(element: dict[str, Any]) -> Any:
        if element.get("status") in _NO_ROUTE:
            return None
        # A place has no time in traffic to itself.
        for found in element.get(measure), element.get(measure.removesuffix("_in_traffic")):
            if isinstance(found, dict) and "value" in found:
                return found["value"]
        raise InputError(f"an element with status {quote(element.get('status'))} has no {measure}")

    costs = [list(map(cost, row)) for row in rows]
    return _with_unit(_draft(costs, told_apart(origins), options), measure)


def _refuse_not_found(rows: list[list[dict[str, Any]]], origins: list[str]) -> None:
    misses = [sum(element.get("status") == "NOT_FOUND" for element in row) for row in rows]
    if any(misses):
        row = misses.index(max(misses))
        name = f" ({quote(origins[row])})" if origins[row : row + 1] not in ([], [""]) else ""
        raise InputError(
            f"the service answered NOT_FOUND for address {row + 1}{name}, so its costs are "
            "unknown; correct that address or leave it out, and ask again"
        )


def _google_routes(elements: list[Any], options: Options) -> Draft:
    """computeRouteMatrix: one element for each move, in any order. It leaves out any 0."""
    if not all(isinstance(element, dict) for element in elements):
        raise InputError("each element of a route matrix must be an object")
    if any("_" in key for key in {key for element in elements for key in element}):
        elements = [*map(_in_camel_case, elements)]
    offered = [
        name for name, key in _ROUTE_KEYS.items() if any(key in element for element in elements)
    ]
    if not offered:
        raise InputError(
            "the reply has no duration and no distanceMeters; add one to the field mask"
        )
    is_key = (options.table or "").replace("_", "").lower() == "distancemeters"
    key = "distanceMeters" if is_key else _ROUTE_KEYS[_measure(offered, options)]
    moves = {(_index(e, "originIndex"), _index(e, "destinationIndex")): e for e in elements}
    origins, targets = (max(move[side] for move in moves) + 1 for side in (0, 1))
    if origins != targets or not len(elements) == len(moves) == origins * targets:
        raise InputError(
            f"the matrix is not square: it has {len(elements):,} elements for {origins} origins "
            f"and {targets} destinations; ask the service for the same places as both"
        )
    costs = [[_route_cost(moves[i, j], key) for j in range(targets)] for i in range(origins)]
    return _with_unit(_draft(costs, None, options), key)


def _index(element: dict[str, Any], key: str) -> int:
    index = element.get(key, 0)
    if type(index) is not int or index < 0:
        raise InputError(f"{key!r} cannot be {quote(index)}")
    limits.CITIES.check(index + 1, key)
    return index


def _route_cost(element: dict[str, Any], key: str) -> Any:
    origin, target = element.get("originIndex", 0), element.get("destinationIndex", 0)
    if isinstance(status := element.get("status"), dict) and status.get("code"):
        cause = quote(status.get("message", status["code"]))
        raise InputError(f"the service gave an error from {origin} to {target}: {cause}")
    is_empty = element.keys().isdisjoint([key, "condition", "duration"])
    if is_empty and origin != target:
        raise InputError(f"the element from {origin} to {target} has no condition and no {key}")
    if element.get("condition") in _NOT_FOUND or is_empty:
        return 0 if origin == target else None
    value = element.get(key, 0)
    seconds = isinstance(value, str) and re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]{1,9})?)s", value)
    return Decimal(seconds[1]) if seconds else value
