"""Files: tables, workbooks, JSON and TSPLIB in; JSON and tours out.

Data goes one way: `sources` → a table of `cells` → `options` → an extractor → checks.
What the user has not said, `tables.layout` and `lists.listing` guess, as options that could have
been typed. `exact` has the formats that need no guess, and `advice` what settles each doubt.
"""

from .advice import collected_remarks
from .options import Selection
from .reading import read, read_solution
from .summary import describe

__all__ = ["Selection", "collected_remarks", "describe", "read", "read_solution"]
