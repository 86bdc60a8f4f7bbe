"""Interactive panels for mvtsp-kit. Each opens on a good example when it is given nothing."""

from mvtsp_widgets.course.identity import (
    CancellingStep,
    CopiesStep,
    CutStep,
    FieldStep,
    IdentityExplorer,
    MatchingStep,
)
from mvtsp_widgets.course.kernel import KernelExplorer
from mvtsp_widgets.course.listing import Listing
from mvtsp_widgets.course.player import AlgorithmPlayer
from mvtsp_widgets.course.tree import TreeExplorer
from mvtsp_widgets.lab import SolverLab
from mvtsp_widgets.planner import Planner
from mvtsp_widgets.race import SolverRace

__all__ = [
    "AlgorithmPlayer",
    "CancellingStep",
    "CopiesStep",
    "CutStep",
    "FieldStep",
    "IdentityExplorer",
    "KernelExplorer",
    "Listing",
    "MatchingStep",
    "Planner",
    "SolverLab",
    "SolverRace",
    "TreeExplorer",
]
