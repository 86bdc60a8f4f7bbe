"""From a state to its table: read the files, and fit the edits and the settings to them."""

from collections.abc import Collection
from dataclasses import replace

from mvtsp_widgets.data.edits import EditedTable, Edits
from mvtsp_widgets.data.reading import Outcome, read_all
from mvtsp_widgets.data.state import State

ORDERS_CHOSEN = "orders"  # in `State.confirmed`: their file holds, even if the costs have orders
KEPT_CHOICE = "kept choice"  # there too: new orders were read with a choice made for the last ones


def read_state(state: State) -> Outcome:
    rival = state.orders is not None and ORDERS_CHOSEN not in state.confirmed
    return read_all(state.costs, state.orders, state.settings, state.edits, seek_rival=rival)


def followed(state: State) -> tuple[State, Outcome]:
    """Read the files, and let the edits find their cities in them."""
    reading = read_state(state)
    if (
        reading.instance is None
        or (edits := state.edits.following(reading.instance)) is state.edits
    ):
        return state, reading
    return (state := replace(state, edits=edits)), read_state(state)


def with_settings_that_fit(
    state: State, doubted: Collection[str] | None = None
) -> tuple[State, Outcome]:
    """Give up no setting, or else one, or else all that are `doubted`, to read the files."""
    names = [name for name in state.settings if doubted is None or name in doubted]
    refused: dict[tuple[bool, bool, int], tuple[State, Outcome]] = {}
    for gone in dict.fromkeys([(), *((name,) for name in names), tuple(names)]):
        settings = {name: value for name, value in state.settings.items() if name not in gone}
        tried, reading = followed(replace(state, settings=settings))
        if reading.error is None:
            return tried, reading
        # Best is a refusal of the orders alone, and then one that an answer can mend.
        refused[reading.instance is None, not reading.error.needs_answer, len(refused)] = (
            tried,
            reading,
        )
    return refused[min(refused)]


def table_of(state: State, reading: Outcome) -> EditedTable | None:
    if reading.instance is None:
        return None
    ordered = Edits({("visits", key): count for key, count in reading.visits.items()})
    return ordered.plus(state.edits.entries).applied_to(reading.instance)
