"""Problems, solutions, the compressed tour and their exact check."""

from .costs import CostMatrix
from .errors import InfeasibleError, InputError, InputWarning, LimitError, MVTSPError
from .numbers import Exact, spell
from .origin import Origin
from .problems import FixedDegree, Instance, Problem
from .solution import Solution
from .tour import Tour
from .verify import verify

__all__ = [
    "CostMatrix",
    "Exact",
    "FixedDegree",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "LimitError",
    "MVTSPError",
    "Origin",
    "Problem",
    "Solution",
    "Tour",
    "spell",
    "verify",
]
