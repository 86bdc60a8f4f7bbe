"""Files: tables, workbooks, JSON and TSPLIB in; JSON and tours out.

Data goes one way: `sources` (bytes or memory to a grid) -> `guess` (where things are, unless the
options say) -> `extract` (what they are worth) -> `assembly` (the user's visits, loops and ends).
`cells` has what all of them need of a cell, `exact` the formats that need no guess, and `remedies`
the advice for each option.
"""

from .draft import Selection, collected_doubts
from .reading import UNDECIDED, read, read_solution
from .summary import describe

__all__ = [
    "UNDECIDED",
    "Selection",
    "collected_doubts",
    "describe",
    "read",
    "read_solution",
]
