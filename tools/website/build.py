"""Build the README, the guides, the stored course and a reference into site/, and check its links.

The pages are written to be read where they lie, so they are copied, with their links turned.
"""

import re
import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

from .links import broken_links
from .reference import REFERENCE, reference_page

ROOT = Path(__file__).resolve().parents[2]
# The notebooks' pictures are unpacked beside the folder that Sphinx writes, so that is in build/.
SOURCE, PAGES, SITE = ROOT / "build/site-source", ROOT / "build/site-pages", ROOT / "site"

_CHECKER = "mvtsp_kit/research/check_proof.py"


def contents(readme: str) -> str:
    """The side bar. It has the guides in the order of the README's table."""
    guides = re.findall(r"\]\(([\w/-]+)\.md\)", readme.partition("## Documentation")[2])
    groups = {
        "The course": [
            f"notebooks/{path.stem}" for path in sorted(SOURCE.glob("notebooks/*.ipynb"))
        ],
        "Guides": guides,
        "Reference": [f"reference/{package}" for package in REFERENCE],
    }
    return "".join(
        "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])
        for caption, pages in groups.items()
    )


def with_links_turned(text: str) -> str:
    text = re.sub(r"mvtsp_kit/(paper|polynomials)\)", r"reference/mvtsp_kit.\1.rst)", text)
    # Jupyter keeps the capitals of a heading in its anchor, and Markdown does not.
    return re.sub(r"\]\((\w+\.ipynb)?#[^)]*\)", lambda link: link[0].lower(), text)


def gather() -> None:
    shutil.rmtree(SOURCE, ignore_errors=True)
    shutil.copytree(ROOT / "docs", SOURCE / "docs")
    shutil.copytree(ROOT / "notebooks/data", SOURCE / "notebooks/data")
    others = (ROOT / name for name in ("LICENSE", "CHANGELOG.md", _CHECKER))
    for path in *others, *ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"):
        (copy := SOURCE / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (SOURCE / "index.md").write_text(readme + contents(readme), encoding="utf-8")
    for page in *SOURCE.rglob("*.md"), *SOURCE.rglob("*.ipynb"):
        page.write_text(with_links_turned(page.read_text(encoding="utf-8")), encoding="utf-8")
    (SOURCE / "reference").mkdir()
    for package, parts in REFERENCE.items():
        (SOURCE / f"reference/{package}.rst").write_text(reference_page(package, parts))


def main() -> int:
    gather()
    for folder in PAGES, SITE:
        shutil.rmtree(folder, ignore_errors=True)
    options = [
        "--fail-on-warning",
        "--quiet",
        "--fresh-env",
        "--conf-dir",
        str(Path(__file__).parent),
    ]
    if status := build_main(
        [*options, "--doctree-dir", f"{SOURCE}-trees", str(SOURCE), str(PAGES)]
    ):
        return int(status)
    PAGES.rename(SITE)
    faults = list(broken_links(SITE))
    print("\n".join(faults) or "The site is in site/index.html")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
