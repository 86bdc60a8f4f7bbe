"""AlgorithmPlayer: the code of `mvtsp_kit.paper`, step by step.

`tracing` follows the functions, a `Recording` puts their lines into words, and `panel` shows it.
"""

from mvtsp_widgets.course.player.panel import AlgorithmPlayer

__all__ = ["AlgorithmPlayer"]
