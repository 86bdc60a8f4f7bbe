"""What a file said about its costs besides their values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

Point = tuple[float, float]


@dataclass(frozen=True)
class Origin:
    """For pictures and reports alone: no solver reads it, and problems compare without it.

    `points` has a place for each city, as (x, y), or as (longitude, latitude) if `geographic`.
    Distances between them were measured by `metric`, and rounded to `decimals`. `blank_loops`
    has the rows whose diagonal is forbidden only because nothing was said of it. `visits_from`
    tells where the counts stood, and is None if none were given. `left_out` has the file's rows
    that were taken for titles and notes.
    """

    file: str | None = None
    layout: str | None = None
    unit: str | None = None
    points: tuple[Point, ...] | None = None
    geographic: bool = False
    metric: str | None = None
    decimals: int | None = None
    blank_loops: tuple[int, ...] = ()
    visits_from: str | None = None
    left_out: tuple[int, ...] = ()

    def among(self, cities: Sequence[int]) -> "Origin":
        """Return the same for some of the cities."""
        blank = set(self.blank_loops)
        return replace(
            self,
            points=self.points and tuple(self.points[city] for city in cities),
            blank_loops=tuple(row for row, city in enumerate(cities) if city in blank),
        )
