"""SolverRace, with its runs, its scoreboard and its plots."""

from mvtsp_widgets.race.solver_race import SolverRace

__all__ = ["SolverRace"]
