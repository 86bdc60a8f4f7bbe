"""A planner's question, answered as a Many-Visits TSP.

rules (`arguments`) → a plain instance (`reduction`) → `solve` → runs (`expansion`) → a checked Plan
"""

from . import registration as registration
from .document import read_plan
from .planner import plan, price
from .result import Plan

__all__ = ["Plan", "plan", "price", "read_plan"]
