"""Every algorithm of "Many visits TSP revisited" in plain Python, to be read beside the paper.

    basics      Section 2    costs, multiplicities and out-tree sequences
    flows       Section 3    Observation 3.3, and the networks of Section 6.2
    kernel      Section 3    Lemma 3.2 and Theorem 3.4
    algebraic   Section 4    Theorem 1.1
    dp          Section 5    Theorem 1.3, by Algorithm 1
    out_tree    Section 6    Lemma 6.1
    polyspace   Section 6    Theorem 1.4, by Algorithm 2
    counts      Section 6.4  the work of Algorithm 2, and the base 7.88
    approx      Section 7    Theorem 1.2

A module's `solve` takes a closed `Instance` with whole costs, returns the multiplicities
`{(from_label, to_label): count}`, and raises `InfeasibleError` if there is no tour. All other
functions work on the cities 0..n-1, with the names that `basics` explains. Nothing is pruned, and
there is no time limit, so this is for small instances; `mvtsp_kit.solve` is for the others.

Two modules hold no mathematics: `instances` has `unpack` and `labelled`, which go between labels
and the paper's d, k and m, and `arguments` checks arguments.
AlgorithmPlayer follows this code by its lines and local names, so its tests notice a renaming.
"""

from . import algebraic, approx, basics, counts, dp, flows, kernel, out_tree, polyspace
from .instances import labelled, unpack

__all__ = [
    "algebraic",
    "approx",
    "basics",
    "counts",
    "dp",
    "flows",
    "kernel",
    "labelled",
    "out_tree",
    "polyspace",
    "unpack",
]
