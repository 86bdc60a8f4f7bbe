"""solve() beside SCIP, CP-SAT and a HiGHS MILP, on the same cores with the same time limit.

Usage: python -m benchmarks.speed [generated] [corpus] [tsplib] [--seed S] [--write]
The corpus suite needs MVTSP_CORPUS; the tsplib suite that, or a folder of files in MVTSP_TSPLIB.
"""

import argparse
import time
from dataclasses import dataclass
from statistics import geometric_mean

import mvtsp_kit as mv
from benchmarks import instances, report
from benchmarks.peers import PEERS
from mvtsp_kit import drawing
from mvtsp_kit.model.machine import processors

LIMITS = {"generated": 20, "corpus": 20, "tsplib": 10}  # seconds for a peer


@dataclass
class Result:
    name: str
    ours: float
    peers: dict  # name -> (seconds, proved)
    wrong: tuple = ()  # the peers whose "optimal" tour costs more than our verified one

    @property
    def peer(self):
        """The fastest peer's time, where one that was cut off counts as its limit."""
        proved = [seconds for seconds, proved in self.peers.values() if proved]
        return min(proved, default=max(seconds for seconds, _ in self.peers.values()))

    @property
    def speedup(self):
        return self.peer / self.ours


def race(name, instance, limit):
    """Time all from the same nested lists. Each peer gets as long as the fastest so far took."""
    costs, visits = instance.costs, list(instance.visits)
    began = time.perf_counter()
    solution = mv.solve(mv.Instance(costs, visits), time_limit=60)
    result = Result(name, time.perf_counter() - began, {})
    assert solution.status == "optimal", f"{name} was not proved within a minute"
    for peer in PEERS:  # the one that is usually fastest comes first
        began = time.perf_counter()
        cost, proved = PEERS[peer](costs, visits, limit, processors())
        seconds = min(limit, time.perf_counter() - began)
        assert cost is None or cost >= solution.cost, f"{peer} beats our optimum on {name}"
        if proved and cost != solution.cost:
            result.wrong += (peer,)
        result.peers[peer] = seconds if proved else limit, proved
        limit = seconds if proved else limit
    print(name, f"{result.ours:.4f}", result.peers, result.wrong, flush=True)
    return result


def markdown(results, limit):
    def peer_cell(result, peer):
        seconds, proved = result.peers[peer]
        return f"{'' if proved else '> '}{seconds:.3g}{' (wrong)' if peer in result.wrong else ''}"

    rows = [
        [
            r.name,
            f"{r.ours:.3g}",
            *(peer_cell(r, peer) for peer in PEERS),
            f"{r.speedup:.1f}",
        ]
        for r in results
    ]
    table = report.table(["instance", "mvtsp-kit", *PEERS, "speed-up"], rows)
    least, longest = min(results, key=lambda r: r.speedup), max(results, key=lambda r: r.ours)
    return (
        f"On {len(results)} instances, with peers capped at {limit} s, the geometric mean of the "
        f"speed-up is **{geometric_mean(r.speedup for r in results):.1f}×**. The least is "
        f"{least.speedup:.1f}× ({least.name}), and our longest run takes {longest.ours:.2g} s "
        f"({longest.name}). Wrong optima from a peer: {sum(len(r.wrong) for r in results)}."
        f"\n\n{report.folded('Seconds for each instance', table)}"
    )


def plot(results, limit, path):
    import matplotlib.pyplot as plt

    drawing.use_style()
    figure, ax = plt.subplots(figsize=(6.4, 4.4))
    for family, marker in zip(instances.FAMILIES, "os^", strict=True):
        points = [(r.peer, r.ours) for r in results if r.name.startswith(family)]
        ax.scatter(*zip(*points, strict=True), marker=marker, label=family)
    for factor, style in (1, "-"), (10, "--"):
        label = "equal time" if factor == 1 else f"{factor}× faster"
        ax.plot([0.01, limit], [0.01 / factor, limit / factor], style, color="grey", label=label)
    ax.set(xscale="log", yscale="log", ylabel="mvtsp-kit (s)")
    ax.set_xlabel(f"the fastest of the three peers (s, capped at {limit})")
    ax.legend()
    figure.savefig(path, dpi=130, bbox_inches="tight")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=list(LIMITS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    report.warm_up()
    for peer in PEERS.values():
        peer([[0, 1], [1, 0]], [1, 1], 1, processors())
    for suite in arguments.suites:
        limit, cases = LIMITS[suite], getattr(instances, suite)(arguments.seed)
        if results := [race(*case, limit) for case in cases]:
            report.publish(f"speed-{suite}", markdown(results, limit))
            if arguments.write and suite == "generated":
                plot(results, limit, report.DOCS / "images/speed.png")


if __name__ == "__main__":
    main()
