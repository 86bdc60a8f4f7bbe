"""AlgorithmPlayer: the code of `mvtsp_kit.paper`, step by step.

`tracing` reports the lines that a run executes. A `Story`, one for each algorithm, turns some of
them into moments, and `panel` shows one moment at a time.
"""

from mvtsp_widgets.course.player.panel import AlgorithmPlayer

__all__ = ["AlgorithmPlayer"]
