"""The lists of dependencies agree, and the wheel holds what a user needs and nothing else."""

import re
import sys
import tomllib
import zipfile
from importlib import metadata

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mvtsp_kit as mv
from tests.support import ROOT
from tests.test_architecture import imports

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]


def test_environment_yml_has_the_same_packages_and_bounds():
    text = (ROOT / "environment.yml").read_text().replace("matplotlib-base", "matplotlib")
    text = text.replace("jupyter_", "jupyter-")
    listed = set(re.findall(r"^ +- (?!python>)(\S+>=\S+)$", text, re.M))
    app = PROJECT["optional-dependencies"]["app"]
    assert listed == {*(line for line in PROJECT["dependencies"] if ";" not in line), *app}


def test_each_library_that_is_imported_is_named():
    named = {canonicalize_name(Requirement(line).name) for line in PROJECT["dependencies"] + EXTRAS}
    ours = {"mvtsp_kit", "mvtsp_widgets", "tests", "tools", "benchmarks"}
    folders = ROOT / "widgets", *(ROOT / name for name in ours)
    used = {m.split(".")[0] for f in folders for path in f.rglob("*.py") for m in imports(path)}
    installed = metadata.packages_distributions()
    for library in used - ours - sys.stdlib_module_names:
        assert named & set(map(canonicalize_name, installed.get(library, [library]))), library


def requirements(lines, system):
    parsed = [Requirement(line) for line in lines if not line.startswith("#")]
    return [each for each in parsed if not each.marker or each.marker.evaluate(system)]


@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
@pytest.mark.parametrize("machine", ["x86_64", "arm64"])
def test_the_constraints_pin_every_dependency_once_and_by_version_alone(platform, machine):
    system = {"sys_platform": platform, "platform_machine": machine}
    pinned = requirements((ROOT / "constraints.txt").read_text().splitlines(), system)
    pins = {pin.name: str(pin.specifier).removeprefix("==") for pin in pinned}
    assert len(pins) == len(pinned) and not any(pin.url for pin in pinned)
    for requirement in requirements(PROJECT["dependencies"] + EXTRAS, system):
        if requirement.name != PROJECT["name"]:
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier
    assert pins["numba"].startswith("0.62") == ((platform, machine) == ("darwin", "x86_64"))


def test_the_citation_has_this_version_and_licence():
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert {f"version: {mv.__version__}", f"license: {PROJECT['license']}"} <= set(citation)


def test_the_wheel(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    names = set(zipfile.ZipFile(wheel).namelist())
    assert any(name.endswith("dist-info/licenses/LICENSE") for name in names)
    tops = {name.split("/")[0] for name in names if "dist-info" not in name}
    assert tops == {"mvtsp_kit", "mvtsp_widgets"}
    course = [*ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"), *ROOT.glob("notebooks/data/[!.]*")]
    shipped = {f"mvtsp_kit/{path.relative_to(ROOT).as_posix()}" for path in course}
    assert {name for name in names if "notebooks/" in name} == shipped
    front_end = ROOT.glob("widgets/mvtsp_widgets/static/*")
    assert {f"mvtsp_widgets/static/{path.name}" for path in front_end} <= names
    assert {"mvtsp_kit/__init__.pyi", "mvtsp_kit/py.typed", "mvtsp_widgets/py.typed"} <= names
