"""P = R on toy graphs: five small steps, and the whole explorer."""

from mvtsp_widgets.course.identity.explorer import IdentityExplorer
from mvtsp_widgets.course.identity.field import FieldStep
from mvtsp_widgets.course.identity.steps import CancellingStep, CopiesStep, CutStep, MatchingStep

__all__ = [
    "CancellingStep",
    "CopiesStep",
    "CutStep",
    "FieldStep",
    "IdentityExplorer",
    "MatchingStep",
]
