"""Running times fitted to measurements, from which the methods make their estimates.

They may be fitted again at any time, since they change no result. The figures that decide how work
is dealt into jobs are in `trees/parts.py` and `algebraic/walk_order.py`, as
checkpoints depend on them.
"""

# How much longer a compiled loop takes as plain Python, which costs beyond 64 bits need.
PLAIN_SLOWDOWN = 400

BRUTE_FORCE_STEP_SECONDS = 1e-8
BRUTE_FORCE_DOUBLING_CITIES = 8  # with so many cities to look through, a step takes twice as long

PSARAFTIS_STEP_SECONDS = 1e-9  # a row of the table takes (n + PSARAFTIS_ROW_OVERHEAD)² steps
PSARAFTIS_ROW_OVERHEAD = 3
PSARAFTIS_TRACE_SECONDS = 1e-6  # for each stop of the tour and each city

COSMADAKIS_FLOW_SECONDS = 2e-4

DP_STATE_SECONDS = 1e-8  # for each city
DP_FLOW_SECONDS = 2e-5  # for each city
DP_BIG_SLOWDOWN = 8  # with costs beyond 64 bits
DP_WORKING_BYTES = 2**24

ALGEBRAIC_PRODUCTS_PER_SECOND = 90_000_000  # of vectors of 16 field elements
ALGEBRAIC_EXTRACTION_TESTS = 2  # what all merges usually cost, in tests of the entire task

LITERAL_ALGEBRAIC_STEPS_PER_SECOND = 500_000_000
LITERAL_ALGEBRAIC_TESTS_PER_SECOND = 500  # however small they are
LITERAL_ALGEBRAIC_BYTES_PER_EDGE = 400
LITERAL_ALGEBRAIC_BYTES_PER_FIELD_ELEMENT = 120
