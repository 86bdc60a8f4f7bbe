"""Instances on which a method fails, or does worst."""

from .finding import Finding
from .search import counterexample, worst_case

__all__ = ["Finding", "counterexample", "worst_case"]
