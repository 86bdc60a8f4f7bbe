import re

import pytest

import mvtsp_kit as mv
from mvtsp_kit._jit import clock
from mvtsp_widgets import KernelExplorer, SolverLab
from mvtsp_widgets.frame.progress import ProgressPlot
from tests.widgets.controls import control, settle, text_of

COMPILING, SEARCHING = (
    mv.Progress(phase, 0, None, None, None) for phase in ("compiling", "search")
)


def lines(plot):
    return re.findall(r'<path class="[^"]*(?:blue|dashed)" d="([^"]*)"', plot.value)


def test_the_plot_steps_down_and_up_exactly_however_large_the_costs():
    plot, huge = ProgressPlot(), 10**400
    plot.add(0.1, None, float("-inf"))
    assert plot.value == ""
    for seconds, cost, bound in (1, None, 0), (2, 4, 0), (3, 2, 1), (4, 2, 1):
        plot.add(seconds, cost and huge + cost, huge + bound)
    assert lines(plot) == ["M200,0.0H200V0.0H300V50.0H400", "M100,100.0H100V100.0H300V75.0H400"]
    plot.clear()
    assert plot.value == ""


def test_a_wild_first_bound_does_not_flatten_the_rest():
    plot = ProgressPlot()
    for step in (0, 104, 0), (1, 104, 100), (20, 102, 101):
        plot.add(*step)
    assert lines(plot)[1] == "M20,100.0H20V100.0H400V75.0H400"


def test_the_clock_stands_while_the_compiler_works(monkeypatch):
    now = [0]
    monkeypatch.setattr(clock.time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(clock, "compile_clock", type(clock.compile_clock)())
    watch, now[0] = clock.Stopwatch(), 1
    with clock.compile_clock.running():
        now[0] = 30
    now[0] = 32
    assert (watch.seconds, watch.compile_seconds) == (3, 29)


@pytest.mark.parametrize(
    ("kind", "start"),
    [(SolverLab, "Solve"), (KernelExplorer, "Solve the kernel")],
)
def test_a_wait_for_the_compiler_is_shown_and_can_be_stopped(kind, start, monkeypatch):
    panel, said = kind(), []

    def waiting(*_, stop, progress=None, **__):
        if not stop():
            progress(COMPILING)
            said.append(text_of(panel))
            control(panel, "Stop").click()
            said.append(stop())
        raise mv.LimitError("the run was stopped")

    monkeypatch.setattr(mv, "solve", waiting)
    control(panel, start).click()
    settle()
    text, stopped = said
    assert re.search("Compiling the solver", text)
    assert stopped


@pytest.mark.parametrize("method", ["auto", "dp", "approx"])
def test_the_lab_plots_the_way_from_the_first_bound_to_the_result(method):
    lab = SolverLab(method=method, seed=1)
    solution, plot = lab.solve(), lab._progress
    assert plot.costs[-1][1] == solution.cost
    assert plot.bounds[0][1] < solution.cost
    assert plot.bounds[-1][1] == solution.exact_lower_bound
    control(lab, "Start from").value = "Three cities"
    assert plot.value == ""
