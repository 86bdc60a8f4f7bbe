"""The Many-Visits TSP: the cheapest tour that visits each city v exactly k(v) times.

It implements Kowalik, Li, Nadara, Smulewicz and Wahlström, "Many visits TSP revisited".
Begin with `Instance` or `read`, then `solve`, or `plan` for a planner's rules. To read the paper's
algorithms as plain Python, open `mvtsp_kit.paper`.
"""

import time

import lazy_loader

__version__ = "2.0.0"
_loaded_at = time.time()  # a file of the kit that is newer has been edited since

# The names are listed in __init__.pyi, and each is loaded when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
