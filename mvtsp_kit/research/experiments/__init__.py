"""Many methods on many instances, in worker processes and with a log."""

from .results import Results
from .running import experiment

__all__ = ["Results", "experiment"]
