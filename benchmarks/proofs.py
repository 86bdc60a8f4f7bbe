"""`prove` beside `solve`, and the checker alone beside `prove`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import mvtsp_kit as mv
from benchmarks import instances, report
from mvtsp_kit.research import check_proof
from tests.support import cases


def timed(work, *arguments):
    began = time.perf_counter()
    return work(*arguments), time.perf_counter() - began


def small(_):
    for row in cases(instances.CORPUS, "small.jsonl") if instances.CORPUS else ():
        if row["optimum"] is not None:
            yield "small", mv.Instance(row["costs"], row["visits"])


def measured(instance, path):
    solution, solving = timed(mv.solve, instance)
    proof, proving = timed(mv.prove, instance)
    mv.write(proof, path)
    verdict, checking = timed(check_proof.check, content := path.read_bytes())
    assert verdict.bound == solution.exact_cost
    alone = [sys.executable, "-I", "-S", check_proof.__file__, path]
    subprocess.run(alone, check=True, capture_output=True)
    nodes = len(check_proof.parse(content)["argument"]["tree"])
    return proving / solving, checking / proving, len(content), nodes


def main():
    report.warm_up()
    suites = {"generated": instances.generated, "small": small}
    suites |= {"fixed suite": instances.corpus, "TSPLIB, up to 130 cities": instances.tsplib}
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, suite in suites.items():
            found = [
                measured(one, Path(folder, "proof.json")) for _, one in suite(7) if one.n <= 130
            ]
            if found:
                proving, checking, sizes, nodes = zip(*found, strict=True)
                means = (f"{geometric_mean(ratios):.1f}×" for ratios in (proving, checking))
                rows.append([name, len(found), *means, f"{max(sizes) / 1e6:.2f} MB", max(nodes)])
    header = [
        "suite",
        "proved",
        "`prove` / `solve`",
        "check / `prove`",
        "largest file",
        "most nodes",
    ]
    report.publish("proofs", report.table(header, rows))


if __name__ == "__main__":
    main()
