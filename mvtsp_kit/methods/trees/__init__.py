"""The methods `dp`, `polyspace` and `berger`, which rest on out-trees with given outdegrees.

`ranked` is the fast form of Algorithm 1, and `halving` of Lemma 6.1. `guessing` and `flow_stack`
are that of Algorithm 2, which `parts` deals into jobs and `search` runs. The versions to read are
in `mvtsp_kit.paper`.
"""
