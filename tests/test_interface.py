"""The released interface: every line of interface.txt must hold in every later release.

Run `python -m tests.test_interface` to add the lines for something new. Never remove a line.
"""

import dataclasses
import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import click

import mvtsp_kit as mv
from mvtsp_kit import cli, paper
from mvtsp_kit.planning.rules import Rules
from mvtsp_kit.planning.runs import PlanRun, PlanRuns, RunBlock

RECORD = Path(__file__).with_name("interface.txt")
MODULES = [
    "mvtsp_kit",
    "mvtsp_kit.drawing",
    "mvtsp_kit.generate",
    "mvtsp_kit.paper",
    *(
        f"mvtsp_kit.paper.{name}"
        for name in paper.__all__
        if inspect.ismodule(getattr(paper, name))
    ),
    "mvtsp_kit.polynomials",
    "mvtsp_kit.polynomials.numeric",
    "mvtsp_kit.polynomials.symbolic",
    "mvtsp_kit.scheduling",
    "mvtsp_widgets",
]


def parameters(name, function):
    """One line for each parameter, so that adding an optional one breaks nothing."""
    listed = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    required = [p.name for p in listed if p.default is p.empty and "VAR" not in p.kind.name]
    yield f"{name} requires ({', '.join(required)})"
    for place, parameter in enumerate(listed):
        where = place if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "keyword"
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name} takes {where}: {parameter.name}{default}"


def members(name, cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("mvtsp_")]
    if issubclass(cls, Exception):
        yield from (f"{name} is a {base.__name__}" for base in cls.__mro__[1:-2])
        return
    if dataclasses.is_dataclass(cls):  # results, which callers read but do not make
        yield from (f"{name}.{f.name}" for f in dataclasses.fields(cls) if f.name[0] != "_")
    else:
        yield from parameters(name, cls.__init__)
    for member in {member for base in own for member in vars(base) if member[0] != "_"}:
        value = getattr(cls, member)
        if not (inspect.getdoc(value) or "").endswith("Internal."):
            yield f"{name}.{member}"
            if inspect.isfunction(value) or inspect.ismethod(value):
                yield from parameters(f"{name}.{member}", value)


def python_lines():
    for module in map(import_module, MODULES):
        for public in module.__all__:
            name, value = f"{module.__name__}.{public}", getattr(module, public)
            yield name
            if inspect.isclass(value):
                yield from members(name, value)
            elif callable(value):
                yield from parameters(name, value)
    for part in PlanRun, RunBlock, Rules, PlanRuns:  # of a plan; callers read them, and make none
        lines = members(f"mvtsp_kit.Plan's {part.__name__.replace('PlanRuns', 'Runs')}", part)
        yield from (line for line in lines if not re.match(r"\S+ \w+ (takes|requires)", line))
    for name, row in mv.METHODS.items():
        yield f"method {name}"
        yield from (
            f"method {name} takes {option}={value}" for option, value in row.options.items()
        )


def command_lines():
    (group,) = (value for value in vars(cli).values() if isinstance(value, click.Group))
    for name, command in group.commands.items():
        yield f"mvtsp {name}"
        for parameter in command.params:
            yield from (
                f"mvtsp {name} {flag}" for flag in parameter.opts + parameter.secondary_opts
            )


def keys(name, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{name}.{key}"
            yield from keys(f"{name}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from keys(f"{name}[]", inner)


def json_lines(folder):
    from click.testing import CliRunner

    (group,) = (value for value in vars(cli).values() if isinstance(value, click.Group))
    instance = mv.Instance([[0, 1], [2, 0]], 2)
    degrees = mv.FixedDegree(instance.costs, 1, 1)
    for name, value in (
        ("instance", instance),
        ("degrees", degrees),
        ("solution", mv.solve(instance)),
        ("plan", mv.plan(instance, compare=[0, 1, 0, 1])),
    ):
        mv.write(value, path := folder / f"{name}.json")
        found = keys(f"json {name}", json.loads(path.read_text(encoding="utf-8")))
        yield from (line for line in found if ".stats." not in line)
    for command, name in ("solve", "json output"), ("plan", "json output of plan"):
        printed = (
            CliRunner().invoke(group, [command, str(folder / "instance.json"), "--json"]).stdout
        )
        yield from (line for line in keys(name, json.loads(printed)) if ".stats." not in line)


def current(folder):
    return {*python_lines(), *command_lines(), *json_lines(folder)}


def test_the_interface_is_the_recorded_one(tmp_path):
    recorded, now = set(RECORD.read_text(encoding="utf-8").splitlines()), current(tmp_path)
    assert not sorted(recorded - now), "a released part of the interface has changed"
    assert not sorted(now - recorded), "make it private, or record it"


if __name__ == "__main__":
    import tempfile

    with tempfile.TemporaryDirectory() as scratch:
        lines = current(Path(scratch)) | set(RECORD.read_text(encoding="utf-8").splitlines())
    RECORD.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")
