"""What `plan` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice

from ..formats.lists.sequences import stretches_in
from ..model.html import as_text
from ..model.numbers import Exact, rounded, spell
from ..model.problems import Instance
from ..model.solution import Status
from .breaches import breaches
from .rules import Rules, terms_of, with_unit
from .runs import PlanRuns, RunBlock

_RUNS_SHOWN = 20


@dataclass(frozen=True, repr=False)
class Plan:
    """A sequence that was checked against its rules, with what is known about its quality.

    Attributes
    ----------
    runs, today
        The plan's runs, and those of the sequence that it was compared with, or None.
    status, exact_cost, exact_lower_bound, method, seed, stats, error_probability, epsilon
        As for a `Solution`, and all in terms of the instance's own costs.
    """

    instance: Instance
    rules: Rules
    status: Status
    exact_cost: Fraction
    exact_lower_bound: Fraction
    runs: PlanRuns
    method: str
    today: PlanRuns | None = None
    seed: int | None = None
    stats: Mapping[str, int] = field(default_factory=dict)
    error_probability: float = 0.0
    epsilon: float | None = None

    @property
    def cost(self) -> int | float:
        """The cost: an int if all costs are whole, else `exact_cost` rounded once."""
        return everyday(self.instance, self.exact_cost)

    @property
    def lower_bound(self) -> int | float:
        """A cost that no plan beats, in the same form as `cost`."""
        return everyday(self.instance, self.exact_lower_bound)

    @property
    def blocks(self) -> list[RunBlock]:
        """The runs as `(runs, repeat)` pairs, which stay few however many runs there are."""
        return self.runs.blocks

    @property
    def exact_saving(self) -> Fraction | None:
        """The cost of today's sequence less the plan's, or None if none was given."""
        return None if self.today is None else self.today.exact_cost - self.exact_cost

    @property
    def saving(self) -> int | float | None:
        """`exact_saving` in the same form as `cost`."""
        saving = self.exact_saving
        return None if saving is None else everyday(self.instance, saving)

    @property
    def breaches(self) -> list[str]:
        """The rules that today's sequence breaks, in words."""
        return [] if self.today is None else list(breaches(self.instance, self.rules, self.today))

    def __repr__(self) -> str:
        facts = [self.status, f"cost {spell(self.exact_cost)}"]
        if self.status != "optimal":
            facts.append(f"lower bound {spell(self.exact_lower_bound)}")
        if self.exact_saving is not None:
            facts.append(f"saving {spell(self.exact_saving)}")
        return f"Plan({', '.join(facts)}: {self.runs!r})"

    def _repr_html_(self) -> str:
        facts = (
            f'<tr><th>{name}</th><td style="text-align:left">{as_text(value)}</td></tr>'
            for name, value in verdict(self).items()
        )
        timed, terms = self.rules.durations is not None, terms_of(self.instance)
        headings = [terms.visits, terms.cost, *(["begin", "end"] if timed else [])]
        rows = ['<th style="text-align:left">run</th>' + "".join(f"<th>{h}</th>" for h in headings)]
        for run in islice(self.runs, _RUNS_SHOWN):
            name = str(run.city) + (" (extra stop)" if run.extra else "")
            numbers = [run.length - run.extra, run.changeover, run.begin, run.end]
            cells = "".join(f"<td>{spell(number)}</td>" for number in numbers if number is not None)
            rows.append(f'<td style="text-align:left">{as_text(name)}</td>{cells}')
        if (rest := self.runs.length - _RUNS_SHOWN) > 0:
            rows.append(f'<td style="text-align:left">… {spell(rest)} more in .runs</td>')
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        return f"<table>{''.join(facts)}</table><table>{table}</table>"


def everyday(instance: Instance, cost: Exact) -> int | float:
    """An int if all of the instance's costs are whole, and else the nearest float."""
    return rounded(cost, whole=instance.matrix.scale == 1)


def verdict(plan: Plan) -> dict[str, str]:
    """What the plan costs and saves, and how sure that is, in a planner's words."""
    words = {"status": status_in_words(plan), "cost": with_unit(plan.instance, plan.exact_cost)}
    if plan.today is not None:
        today = plan.today.exact_cost
        saving = today - plan.exact_cost
        share = f" ({float(saving / today):.1%})" if 0 < saving <= today else ""
        words["today's sequence"] = with_unit(plan.instance, today)
        words["saving"] = with_unit(plan.instance, saving) + share
    if broken := plan.breaches:
        words["today breaks a rule"] = "; ".join(broken)
    return words


def status_in_words(plan: Plan) -> str:
    bound = f"no plan costs less than {with_unit(plan.instance, plan.exact_lower_bound)}"
    doubt = f"wrong with a chance of at most {plan.error_probability:.2g}"
    if plan.status == "optimal":
        return "optimal: it is proved that no plan costs less"
    if plan.status == "probably-optimal":
        return f"probably optimal ({doubt}); {bound}"
    if plan.status == "approximate":
        chance = f" ({doubt})" if plan.error_probability else ""
        return f"approximate: within a factor 1 + {plan.epsilon:.3g} of the best{chance}; {bound}"
    return f"feasible: the best that was found, but not proved best; {bound}"


stretches_in.register(Plan, lambda plan: plan.runs.stretches)
