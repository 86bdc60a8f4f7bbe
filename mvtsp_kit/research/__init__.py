"""For one's own research: counterexamples, experiments, proofs, and models for other solvers."""
