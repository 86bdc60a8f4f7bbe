"""A planner's question, answered as a Many-Visits TSP.

rules (`arguments`) → a plain instance (`reduction`) → `solve` → runs (`expansion`) → a checked Plan
"""

from . import timeline as timeline  # which tells `draw` how to paint a plan
from .document import read_plan
from .planner import plan, price
from .result import Plan

__all__ = ["Plan", "plan", "price", "read_plan"]
