"""The suites that the benchmarks run. Each yields (name, instance), or nothing without its files.

It uses only names that the baseline has too.
"""

import csv
import os
import runpy
from itertools import product
from pathlib import Path

import mvtsp_kit as mv
from tests.support import cases

FAMILIES = "uniform", "changeover", "plane"
CORPUS = Path(folder) if (folder := os.environ.get("MVTSP_CORPUS")) else None


def case_name(family, n, visits):
    return f"{family}, n = {n:,}, k ≤ {'10^9' if visits == 10**9 else visits}"


def generated(seed):
    for number, (family, n, visits) in enumerate(product(FAMILIES, (30, 60, 100), (1, 10, 10**9))):
        instance = getattr(mv.generate, family)(n, visits, seed=1000 * seed + number)
        yield case_name(family, n, visits), instance


def corpus(_):
    for row in cases(CORPUS, "speed.jsonl") if CORPUS else ():
        name = case_name(row["family"], row["n"], row["kmax"])
        yield name, mv.Instance(row["costs"], row["visits"])


def tsplib(_):
    """Every ATSP file, and the TSP files of up to 130 cities."""
    folder = os.environ.get("MVTSP_TSPLIB") or (CORPUS and CORPUS / "tsplib")
    for path in sorted(Path(folder).glob("*.*tsp")) if folder else ():
        try:
            instance = mv.read(path)
        except mv.InputError:  # such as a file with fixed edges
            continue
        if path.suffix == ".atsp" or instance.n <= 130:
            yield path.name, instance


def shapes(seed):
    """Twelve shapes of cost that plants, labs and maps have, at 400 products."""
    if CORPUS:
        generator = runpy.run_path(str(CORPUS / "generators/shapes.py"))
        for shape, visits in product(generator["SHAPES"], (1, 8)):
            yield (
                f"{shape}, k ≤ {visits}",
                mv.Instance(*generator["make"](shape, 400, visits, seed)),
            )


def large(_):
    for name in large_optima():
        yield name, mv.read(CORPUS / "large" / name)


def large_optima():
    lines = (CORPUS / "large/optima.csv").read_text().splitlines() if CORPUS else ()
    return {row["file"]: int(row["optimum"]) for row in csv.DictReader(lines)}


def thousand(seed):
    for number, visits in enumerate((1, 10, 10**9)):
        instance = mv.generate.changeover(1000, visits, seed=1000 * seed + number)
        yield case_name("changeover", 1000, visits), instance
