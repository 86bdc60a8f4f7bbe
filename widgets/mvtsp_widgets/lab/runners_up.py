"""The tours after an optimal one, in order, and what to say of each."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import mvtsp_kit as mv
from mvtsp_widgets.frame import markup, words


class RunnersUp:
    def __init__(self, instance: mv.Instance, best: mv.Solution) -> None:
        self._instance, self._shown = instance, [best]
        self._tours: Iterator[mv.Solution] | None = None

    def step(self, stop: Callable[[], bool]) -> tuple[markup.Markup, mv.Solution]:
        """The next tour, or the last one again if there is none."""
        self._stop, shown = stop, self._shown
        tours, self._tours = self._tours, None  # one that is stopped cannot go on
        tours = tours or mv.tours(self._instance, stop=lambda: self._stop())
        seen = [each.multiplicities for each in shown]
        found = next((tour for tour in tours if tour.multiplicities not in seen), None)
        shown += [found] if found else []
        self._tours, extra = tours, shown[-1].exact_cost - shown[0].exact_cost
        is_tied = len(shown) > 1 and shown[1].exact_cost == shown[0].exact_cost
        headline = f"Tour {len(shown):,} by cost." if found else "There is no further tour."
        only = f"The optimum is {'not ' * is_tied}the only one."
        figures = {
            "cost": words.in_full(shown[-1].exact_cost),
            "over the optimum": words.in_full(extra),
        }
        return markup.join(markup.callout(headline, only), markup.facts(figures)), shown[-1]
