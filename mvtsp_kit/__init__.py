"""The Many-Visits TSP: the cheapest tour that visits each city v exactly k(v) times.

It implements Kowalik, Li, Nadara, Smulewicz and Wahlström, "Many visits TSP revisited".
Begin with `Instance` or `read`, then `solve`, or `plan` for a planner's rules. To read the paper's
algorithms as plain Python, open `mvtsp_kit.paper`.
"""

from . import generate, scheduling
from .flow.kernel import Kernel, kernelize
from .formats import Selection, read, read_solution, write
from .model import (
    FixedDegree,
    InfeasibleError,
    InputError,
    InputWarning,
    Instance,
    LimitError,
    MVTSPError,
    Solution,
    Tour,
    verify,
)
from .planning import Plan, plan, price, read_plan
from .research.experiments import experiment
from .research.finding import Finding
from .research.hunting import counterexample, worst_case
from .research.proofs import Proof, prove, read_proof
from .research.results import Results
from .runtime.progress import Progress
from .runtime.task import Estimate
from .solvers.pipeline import estimate, solve
from .solvers.table import METHODS

__version__ = "1.2.0"

__all__ = [
    "METHODS",
    "Estimate",
    "Finding",
    "FixedDegree",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "Kernel",
    "LimitError",
    "MVTSPError",
    "Plan",
    "Progress",
    "Proof",
    "Results",
    "Selection",
    "Solution",
    "Tour",
    "counterexample",
    "estimate",
    "experiment",
    "generate",
    "kernelize",
    "plan",
    "price",
    "prove",
    "read",
    "read_plan",
    "read_proof",
    "read_solution",
    "scheduling",
    "solve",
    "verify",
    "worst_case",
    "write",
]
