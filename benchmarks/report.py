"""What the benchmarks share: a warm start, and printing or storing their results."""

import argparse
import re
import sys
from pathlib import Path

import mvtsp_kit as mv

DOCS = Path(__file__).parents[1] / "docs"


def table(header, rows):
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def folded(caption, markdown):
    """Detail that a reader opens on request."""
    return f"<details><summary>{caption}</summary>\n\n{markdown}\n\n</details>"


def publish(name, markdown):
    """Print `markdown`; with --write, put it between the page's two markers for `name`."""
    print(markdown)
    if "--write" in sys.argv:
        path = DOCS / "performance.md"
        section = re.compile(rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
        text, found = section.subn(lambda m: f"{m[1]}{markdown.strip()}\n{m[2]}", path.read_text())
        if not found:
            sys.exit(f"{path} has no markers for {name}")
        path.write_text(text)


def warm_up():
    """Compile or load all that branch and cut needs, so that no timing includes it."""
    for family in mv.generate.changeover, mv.generate.plane, mv.generate.uniform:
        mv.solve(family(80, 1, seed=0))


def run_parts(prefix, *parts):
    """Publish the parts that the command line names, or all. Each is a function of a seed."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=list(named))
    parser.add_argument("--seed", type=int, default=7)
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    for name in arguments.parts:
        if markdown := named[name](arguments.seed):
            publish(f"{prefix}-{name}", markdown)
