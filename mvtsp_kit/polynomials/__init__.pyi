from . import numeric as numeric
from . import symbolic as symbolic
from .graph import Edge as Edge
from .graph import MatchingGraph as MatchingGraph
