"""Files: tables, workbooks, JSON and TSPLIB in; JSON and tours out.

Reading goes: source (bytes, text) -> delimited | workbook (a grid of cells) -> tables (a rule finds
the layout) -> numbers (what the cells are worth) -> assembly (the user's visits, loops and ends).
TSPLIB and JSON skip the steps that they do not need. `remedies` has the advice for each option.
"""

from .draft import collected_doubts
from .reading import UNDECIDED, read, read_solution
from .summary import describe
from .writing import to_bytes, write

__all__ = [
    "UNDECIDED",
    "collected_doubts",
    "describe",
    "read",
    "read_solution",
    "to_bytes",
    "write",
]
