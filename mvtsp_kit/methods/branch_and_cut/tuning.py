"""Fitted constants. They decide how long a search takes, and never what its optimum is.

*Work* is counted, not timed, so that a run repeats exactly. Its unit is about a microsecond.
"""

# The work of a simplex iteration: a base, and so much for each row and each term of the matrix.
ITERATION_WORK = 10
ROW_WORK = 0.06
TERM_WORK = 0.002
START_ITERATIONS = 45  # as many as it costs to start HiGHS and to use its answer
STEP_WORK = 0.02  # of the local search
ROUNDING_WORK_PER_CITY = 12

# The longest stretches between two looks at the clock.
UNWATCHED_WORK = 60_000
SLICE_WORK = 3_000

# The ascent runs from so many groups, and takes many rounds from so many columns for each city.
ASCENT_GROUPS = 80
DENSE_COLUMNS = 200
ASCENT_ROUNDS = 60
FIRST_STEP = 0.15  # of a toll, as a share of the cost of a move
LAST_STEP = 0.02  # as a share of the first
MOMENTUM = 0.5
MOST_SURPLUS = 3  # departures too many or too few that a toll responds to

# Columns for each equation.
FIRST_COLUMNS = 4
COLUMNS_PER_ROUND = 2
COLUMNS_AFTER_ROOT = 5
FEW_COLUMNS = 0.2  # once a pricing adds no more, the next one waits
UNPRICED_ROUNDS = 8  # for at most so many rounds of cuts

# Stronger cuts are added until so many rounds of them close less than this share of the gap.
ROOT_ROUNDS, ROOT_SHARE = 3, 0.02
CITIES_PER_ROOT_ROUND = 150  # on top of those
TREE_ROUNDS, TREE_SHARE = 1, 0.1

SUMS = 200  # zero-half sums that are written out in a round
CUTS_PER_ROUND = 15
CUTS_PER_CITY = 0.05  # in a round, if that is more
IDLE_ROUNDS = 3  # for which a cut may be slack
PURGE_AT_ONCE = 8
POOL = 1000
BORDER_SAVING = 60  # terms, for which the border form is worth its upkeep

# Branching.
SET_CHOICES = 3
SET_SIZE_POWER = 0.2  # larger sets are preferred, a little
MAX_PROBES = 6
PROBE_PATIENCE = 3  # probes in a row that bring no better choice
PROBE_ITERATIONS = 30

# Tours.
CANDIDATES = 6
BREADTHS = 3, 2, 1, 1, 1, 1, 1, 1  # moves tried at each depth of a chain
WALK = 8  # steps between the cuts of a kick
ROUNDING_NOISE = 0.2
POLISH_WORK_PER_PAIR = 0.1  # of cities
MOST_POLISH_WORK_PER_CITY = 20
TRIAL_WORK_PER_CITY = 300
TRIALS_PER_KEPT_START = 3  # all others start afresh

# The partner joins after this much work, or at once with this many groups.
PARTNER_AFTER = 100_000
MANY_GROUPS = 250
SHIFT_SHARE = 0.06  # of the work so far
SHIFT_PER_CITY = 150
SHORTEST_SHIFT, LONGEST_SHIFT = 40_000, 400_000
TOUR_SHARE = 0.25  # of the partner's work, and more while tours get better

# After so much work, a tree with so many open nodes is dealt to the lanes, round by round.
# They need up to twice the nodes that two workers do, the more so the earlier they begin.
LANES_AFTER, LANES_NODES = 6_000_000, 8
LANES = 16
LANE_NODES = 64  # dealt in a round, for each lane
LANE_WORK, LANE_WORK_PER_CITY = 300_000, 400
TOUR_LANES = 4  # one in so many gives half of its work to tours
