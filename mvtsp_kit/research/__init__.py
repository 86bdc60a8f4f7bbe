"""For one's own research: counterexamples, experiments, proofs, and models for other solvers."""

from . import exports as exports  # which tells `write` of its endings
