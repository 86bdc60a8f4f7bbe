"""The table of methods, which `solve`, the command line, the widgets and the tests all read."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from importlib import import_module
from types import ModuleType
from typing import Any, Self

from ..model.errors import InputError
from ..model.numbers import count, exact
from ..runtime.task import Form
from .user_method import function_options, name_of, parameters_of


@dataclass(frozen=True, eq=False, repr=False)
class Method(str):
    """A method's description, with the rest of its row as attributes.

    Attributes
    ----------
    theorem, guarantee, time, space
        Text to show.
    growth_base
        The b of a time bound b^n, or None if the bound has no such form.
    options
        The default of each option.
    form
        What its solutions secure, which decides its kernel and the problems that it takes.
    randomized
        It needs random numbers to be right, so with no seed it draws one.
    splits
        Its work falls into jobs, so it takes an executor and a checkpoint.
    raises_bound
        It proves ever better lower bounds on its way.
    negative_costs
        Its guarantee means something when costs are negative.
    runs_as
        The method that it leaves the work to, if any.
    advice
        What to do when a run of it is refused as too large.
    function
        The user's own function, for a method that is one.
    """

    description: str
    _: KW_ONLY
    name: str
    theorem: str
    time: str
    space: str
    form: Form
    path: str = ""  # of its module, in `methods`
    guarantee: str = "optimal"
    growth_base: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    randomized: bool = False
    splits: bool = False
    raises_bound: bool = False
    negative_costs: bool = True
    runs_as: str | None = None
    advice: str = "Use method='auto'."
    function: Callable[..., Any] | None = None

    def __new__(cls, description: str, **_row: Any) -> Self:
        return super().__new__(cls, description)

    @property
    def module(self) -> ModuleType:
        """The code of a method of ours, with the functions `estimate` and `solve`."""
        return import_module(f"mvtsp_kit.methods.{self.path}")

    def checked_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return all of its options, with defaults for those not given."""
        if self.function:
            return function_options(self.function, given)
        for option in given.keys() - self.options.keys():
            if owners := [row.name for row in _ROWS if option in row.options]:
                hint = f"it belongs to {' and '.join(owners)}"
            else:
                hint = (
                    f"its options are {', '.join(self.options)}"
                    if self.options
                    else "it takes none"
                )
            raise InputError(f"the method {self.name} has no option {option!r}; {hint}")
        options = {**self.options, **given}
        return {option: _CHECKS[option](value, option) for option, value in options.items()}


_ROWS = [
    Method(
        "the fastest exact way for this input",
        name="auto",
        path="auto",
        theorem="Theorem 3.4",
        time="exponential at worst, usually seconds",
        space="grows with the search",
        form="either",
        splits=True,
        raises_bound=True,
        runs_as="branch-and-cut",
    ),
    Method(
        "linear programs with connectivity cuts, on the kernel",
        name="branch-and-cut",
        path="branch_and_cut.method",
        theorem="Theorem 3.4",
        time="exponential at worst, usually seconds",
        space="grows with the search",
        form="either",
        splits=True,
        raises_bound=True,
    ),
    Method(
        "counts connected matchings over a finite field, for small whole costs",
        name="algebraic",
        path="algebraic.method",
        theorem="Theorem 1.1",
        guarantee="probably optimal",
        time="O*(2^n D)",
        growth_base=2,
        space="polynomial",
        options={"error_probability": 1e-6},
        form="connected",
        randomized=True,
        splits=True,
        advice="Use method='auto', or method='approx', whose work does not grow with the costs.",
    ),
    Method(
        "the algebraic method on rounded costs",
        name="approx",
        path="algebraic.approx",
        theorem="Theorem 1.2",
        guarantee="within 1+ε",
        time="O*(2^n / ε)",
        growth_base=2,
        space="polynomial",
        options={"epsilon": 0.1, "error_probability": 1e-6},
        form="connected",
        randomized=True,
        splits=True,
        negative_costs=False,
    ),
    Method(
        "a dynamic program over outdegree sequences, completed by flows",
        name="dp",
        path="trees.dp",
        theorem="Theorem 1.3",
        time="O*(4^n)",
        growth_base=4,
        space="O*(4^n)",
        form="outbranching",
    ),
    Method(
        "guesses the leaf layers of an outbranching, and lets a flow attach them",
        name="polyspace",
        path="trees.polyspace",
        theorem="Theorem 1.4",
        time="O(7.88^n)",
        growth_base=7.88,
        space="polynomial",
        options={"layers": 4},
        form="outbranching",
        splits=True,
    ),
    Method(
        "the cheapest tree for every outdegree sequence, completed by a flow",
        name="berger",
        path="trees.berger",
        theorem="Berger, Kozma, Mnich and Vincze",
        time="16^(n+o(n))",
        growth_base=16,
        space="polynomial",
        form="outbranching",
        splits=True,
    ),
    Method(
        "a small Eulerian subgraph for every degree sequence, completed by a flow",
        name="cosmadakis",
        path="baselines.cosmadakis",
        theorem="Cosmadakis and Papadimitriou",
        time="2^O(n log n)",
        space="2^O(n log n)",
        form="tour",
    ),
    Method(
        "a dynamic program over the remaining visits",
        name="psaraftis",
        path="baselines.psaraftis",
        theorem="Psaraftis",
        time="O*(∏(k+1))",
        space="O*(∏(k+1))",
        form="tour",
    ),
    Method(
        "tries every tour",
        name="brute-force",
        path="baselines.brute_force",
        theorem="the definition",
        time="O*(ℓ! / ∏k!)",
        space="O(ℓ)",
        form="tour",
    ),
]
METHODS: Mapping[str, Method] = {row.name: row for row in _ROWS}


Given = str | Callable[..., Any]  # what stands for a method: a name, or a function


def method_of(given: Given) -> Method:
    """The method of a name, or of a function of the user's."""
    if isinstance(given, Method):
        return given
    if isinstance(given, str) and given in METHODS:
        return METHODS[given]
    if not callable(given):
        raise InputError(
            f"{given!r} is not a method; give a function, or one of {', '.join(METHODS)}"
        )
    return Method(
        "a function of your own, whose tours are verified",
        name=name_of(given),
        theorem="no theorem",
        guarantee="none",
        time="unknown",
        space="unknown",
        form="either",
        randomized="seed" in parameters_of(given),
        function=given,
    )


def captioned(methods: Any) -> dict[str, tuple[Method, dict[str, Any]]]:
    """Several methods with their options: a list, or a mapping from captions."""
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        methods = [methods]
    found = {}
    listed = methods.items() if isinstance(methods, Mapping) else ((None, m) for m in methods)
    for caption, entry in listed:
        has_options = isinstance(entry, tuple) and len(entry) == 2 and isinstance(entry[1], Mapping)
        method = method_of(entry[0] if has_options else entry)
        caption = method.name if caption is None else str(caption)
        if caption in found:
            raise InputError(f"two methods are called {caption}; give a mapping with captions")
        found[caption] = method, dict(entry[1]) if has_options else {}
    return found


def _positive_count(value: Any, option: str) -> int:
    if not (number := count(value, option)):
        raise InputError(f"{option} must be 1 or more, not 0")
    return number


def _positive_number(value: Any, option: str) -> float:
    with suppress(InputError):
        if _TINY < exact(value) < 1 / _TINY:
            return float(value)
    raise InputError(f"{option} must be a number above 0, not {value!r}")


def _probability(value: Any, option: str) -> float:
    with suppress(InputError):
        if _TINY < exact(value) < 1:
            return float(value)
    raise InputError(f"{option} must be a number between 0 and 1, not {value!r}")


_TINY = 1e-300  # what a float still holds, and can be divided by
_CHECKS: Mapping[str, Callable[[Any, str], int | float]] = {
    "epsilon": _positive_number,
    "error_probability": _probability,
    "layers": _positive_count,
}
