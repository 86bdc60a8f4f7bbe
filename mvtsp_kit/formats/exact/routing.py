"""The replies of routing services: OSRM and those that follow it, and Google's two."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from ...model import InputError
from ...model.numbers import listed
from .. import limits
from ..cells.labels import told_apart
from ..draft import Draft, Reading
from ..extract.json_matrix import in_order, read_matrix
from ..quoting import quote
from ..sources.json_grids import choose_measure, list_under, note_measure

_NO_ROUTE = ("ZERO_RESULTS", "MAX_ROUTE_LENGTH_EXCEEDED")
_ROUTE_KEYS = {
    "duration": "duration",
    "distance": "distanceMeters",
    "staticDuration": "staticDuration",
}
_DURATIONS_AND_DISTANCES = ("durations", "distances")


def reader_of_reply(value: Any) -> Callable[[Any, Reading], Draft] | None:
    """The reader for a service's reply, if this is one. A reply that is an error is refused."""
    if isinstance(value, list):
        _refuse_error_object(value[-1] if value else None)
        return _google_routes if _is_route_matrix(value) else None
    if not isinstance(value, dict):
        return None
    _refuse_error_object(value)
    _refuse_error_status(value)
    if "rows" in value and "origin_addresses" in value:
        return _google_distance_matrix
    return _osrm if _is_osrm(value) else None


def _is_route_matrix(elements: list[Any]) -> bool:
    keys = {key for element in elements[:3] if isinstance(element, dict) for key in element}
    is_indexed = "originIndex" in keys or "destinationIndex" in keys
    return is_indexed and not keys.isdisjoint([*_ROUTE_KEYS.values(), "condition"])


def _is_osrm(reply: dict[str, Any]) -> bool:
    ends = reply.get("sources"), reply.get("destinations")
    has_places = all(isinstance(end, list) and end and isinstance(end[0], dict) for end in ends)
    return has_places and not reply.keys().isdisjoint(_DURATIONS_AND_DISTANCES)


def _refuse_error_object(reply: Any) -> None:
    """Google's Routes and openrouteservice answer {"error": {"code": ..., "message": ...}}."""
    error = reply.get("error") if isinstance(reply, dict) else None
    if isinstance(error, dict) and "message" in error:
        raise _error_reply(error.get("status", error.get("code")), error["message"])


def _refuse_error_status(reply: dict[str, Any]) -> None:
    """The others answer with a word in the place of 'OK'."""
    status = reply.get("code", reply.get("status", reply.get("error")))
    has_table = any(value and isinstance(value, list | dict) for value in reply.values())
    is_error = isinstance(status, str) and status.upper() != "OK"
    if is_error and ("origin_addresses" in reply or not has_table):
        raise _error_reply(status, reply.get("message", reply.get("error_message")))


def _error_reply(status: object, cause: object) -> InputError:
    said = f": {str(cause)[:300]!r}" if cause else ""
    return InputError(
        f"this is a routing service's error reply, {quote(status)}, with no table{said}"
    )


def _with_unit(draft: Draft, measure: str, distance: str = "m") -> Draft:
    draft.note(unit="s" if "duration" in measure.lower() else distance)
    return draft


def _osrm(reply: dict[str, Any], reading: Reading) -> Draft:
    """The table service of OSRM, which Mapbox and openrouteservice follow."""
    measure = choose_measure([name for name in _DURATIONS_AND_DISTANCES if name in reply], reading)
    sources, targets = list_under(reply, "sources", dict), list_under(reply, "destinations", dict)
    places = ([str(point.get("location")) for point in points] for points in (sources, targets))
    names = [str(point.get("name") or "") for point in sources]
    rows = in_order(list_under(reply, measure, list), *places)
    draft = read_matrix(rows, told_apart(names), reading)
    if estimated := reply.get("fallback_speed_cells"):
        reading.warn(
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


def _google_distance_matrix(reply: dict[str, Any], reading: Reading) -> Draft:
    """An element without a route forbids its move, but an address that was not found is refused."""
    rows = [list_under(row, "elements", dict) for row in list_under(reply, "rows", dict)]
    origins = list_under(reply, "origin_addresses", str)
    rows = in_order(rows, origins, list_under(reply, "destination_addresses", str))
    offered = ["duration", "distance"]
    if any("duration_in_traffic" in element for row in rows for element in row):
        offered.append("duration_in_traffic")
    measure = choose_measure(offered, reading)
    note_measure(measure, [name for name in offered if name != "distance"], reading)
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
    return _with_unit(read_matrix(costs, told_apart(origins), reading), measure)


def _refuse_not_found(rows: list[list[dict[str, Any]]], origins: list[str]) -> None:
    misses = [sum(element.get("status") == "NOT_FOUND" for element in row) for row in rows]
    if any(misses):
        row = misses.index(max(misses))
        name = f" ({quote(origins[row])})" if origins[row : row + 1] not in ([], [""]) else ""
        raise InputError(
            f"the service answered NOT_FOUND for address {row + 1}{name}, so its costs are "
            "unknown; correct that address or leave it out, and ask again"
        )


def _google_routes(elements: list[Any], reading: Reading) -> Draft:
    """computeRouteMatrix: one element for each move, in any order. It leaves out any 0."""
    if not all(isinstance(element, dict) for element in elements):
        raise InputError("each element of a route matrix must be an object")
    offered = [
        name for name, key in _ROUTE_KEYS.items() if any(key in element for element in elements)
    ]
    if not offered:
        raise InputError(
            "the reply has no duration and no distanceMeters; add one to the field mask"
        )
    key = (
        "distanceMeters"
        if reading.choose(["distanceMeters"]) == 0
        else _ROUTE_KEYS[choose_measure(offered, reading)]
    )
    moves = {(_index(e, "originIndex"), _index(e, "destinationIndex")): e for e in elements}
    origins, targets = (max(move[side] for move in moves) + 1 for side in (0, 1))
    if origins != targets or not len(elements) == len(moves) == origins * targets:
        raise InputError(
            f"the matrix is not square: it has {len(elements):,} elements for {origins} origins "
            f"and {targets} destinations; ask the service for the same places as both"
        )
    costs = [[_route_cost(moves[i, j], key) for j in range(targets)] for i in range(origins)]
    return _with_unit(read_matrix(costs, None, reading), key)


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
    if element.get("condition") == "ROUTE_NOT_FOUND" or is_empty:
        return 0 if origin == target else None
    value = element.get(key, 0)
    seconds = isinstance(value, str) and re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]{1,9})?)s", value)
    return Decimal(seconds[1]) if seconds else value
