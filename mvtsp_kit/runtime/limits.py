"""Refusing, before it starts, a run that would not fit in memory or in an hour."""

import math

from ..model.errors import LimitError
from ..model.machine import TRIVIAL_BYTES, free_memory
from .task import Estimate

PATIENCE_SECONDS = 3600

_DURATIONS = (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))
_SIZES = (("TB", 10**12), ("GB", 10**9), ("MB", 10**6))


def refuse_if_too_large(method: str, estimate: Estimate, *, patient: bool, advice: str) -> None:
    """Raise `LimitError` for too much memory and, unless `patient`, for too much time."""
    work = f"{_roughly(estimate.work)} {estimate.unit}"
    if estimate.memory > TRIVIAL_BYTES and estimate.memory > (free := free_memory()):
        raise LimitError(
            f"{method} would need about {_in_units(estimate.memory, _SIZES)} of memory ({work}), "
            f"but {_in_units(free, _SIZES)} is free. {advice}"
        )
    if estimate.seconds > PATIENCE_SECONDS and not patient:
        raise LimitError(
            f"{method} would take an estimated {_in_units(estimate.seconds, _DURATIONS)} ({work}). "
            f"{advice} Or give a time_limit; time_limit=math.inf runs it anyway."
        )


def _roughly(number: float) -> str:
    if number == math.inf:
        return "more than 10^300"
    if number >= 10**6:
        return f"10^{round(math.log10(number))}"
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def _in_units(amount: float, units: tuple[tuple[str, int], ...]) -> str:
    name, size = next((unit for unit in units if amount >= unit[1]), units[-1])
    return f"{_roughly(amount // size if 10**30 < amount < math.inf else amount / size)} {name}"
