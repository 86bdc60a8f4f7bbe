import inspect
import math
import random
import re
import subprocess
import sys
import threading
from itertools import product
from pathlib import Path

import pytest

import mvtsp_kit as mv
from mvtsp_kit.paper import dp
from mvtsp_widgets import AlgorithmPlayer
from mvtsp_widgets.course.player import panel, tracing
from mvtsp_widgets.course.player import recording as recording
from mvtsp_widgets.course.player.panel import STORIES
from tests.support import best_sequence, hard_cases
from tests.widgets.controls import control, press, settle, text_of
from tests.widgets.gestures import click, sheet, sheet_text, view

STAYING = [[int(u != v) for v in range(6)] for u in range(6)]


def current_line(player):
    """The number of the marked line."""
    (row,) = re.findall('<div class="mvtsp-marked">(.*?)</div>', sheet(player, "mvtsp-code").value)
    return int(re.search(r'data-key="(\d+)"', row)[1])


def cost_of(player):
    return sum(player.instance.cost(*move) * copies for move, copies in player.result.items())


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("algorithm", STORIES)
def test_an_example_is_short_and_ends_at_the_optimum(algorithm):
    player = AlgorithmPlayer(algorithm)
    optimum, sentences = mv.solve(player.instance), []
    assert 10 < player.steps < 90
    for number in range(1, player.steps + 1):
        assert player.step == number and view(player, "This moment").scene.nodes
        sentences.append(text_of(player))
        press(player, "Step")
    assert cost_of(player) == optimum.cost
    assert f"This tour costs {optimum.cost:,}" in sentences[-1]
    assert not any("✕" in sentence for sentence in sentences)
    assert player._repr_mimebundle_()["image/png"]


@pytest.mark.parametrize("algorithm", STORIES)
def test_other_instances_and_forbidden_moves(algorithm):
    for costs, visits, optimum in hard_cases(4, 2, cities=(3, 4), max_visits=2, top=4):
        player = AlgorithmPlayer(algorithm, mv.Instance(costs, visits), epsilon=2)
        assert optimum <= cost_of(player) <= optimum * (3 if algorithm == "approx" else 1)
    for costs in [[0, None], [None, 0]], [[None, 1], [None, None]]:
        player = AlgorithmPlayer(algorithm, mv.Instance(costs, 2))
        player.step = player.steps
        assert player.result is None and "No tour makes these visits" in text_of(player)
        assert player._recording.highlight in player._recording.moments


@pytest.mark.parametrize("algorithm", STORIES)
def test_huge_counts_and_a_city_that_is_left_out(algorithm):
    instance = mv.Instance([[0, 1, 2], [1, 0, 1], [3, 1, 1]], [10**30, 0, 10**400], labels="xyz")
    player = AlgorithmPlayer(algorithm, instance, epsilon=2)
    assert cost_of(player) == 10**400 - 1 + 5


def test_negative_costs():
    costs = [[-1, 2, 0], [1, -2, 1], [-1, 1, 0]]
    player = AlgorithmPlayer("algebraic", mv.Instance(costs, [2, 1, 1]))
    assert cost_of(player) == best_sequence(costs, [2, 1, 1])
    press(player, "Step")
    assert "raised alike" in text_of(player)


def test_the_marked_line_is_that_of_the_real_source():
    player = AlgorithmPlayer("dp")
    press(player, "Step")
    lines = Path(inspect.getfile(dp)).read_text(encoding="utf-8").splitlines()
    assert lines[current_line(player) - 1].strip().startswith("v_first = min(")
    assert "v_first=min(vforvinSifdelta[v]==0)" in sheet_text(player, "mvtsp-code")
    assert "v_first = b" in text_of(player)


def test_the_table_fills_with_every_state_of_algorithm_1():
    player = AlgorithmPlayer("dp")
    player.step = player.steps - 1
    costs = re.findall("<b>(.*?)</b>", sheet(player, "mvtsp-board").value)
    assert len(costs) == math.comb(7, 2) and all(map(str.isdigit, costs))


def test_improvements_back_and_line_numbers():
    player, bests = AlgorithmPlayer("dp"), []
    while player.step < player.steps:
        press(player, "Next improvement")
        bests.append(int(re.search(r"best so far (\d+)", text_of(player))[1]))
    assert bests == [27, 21, 19, 18, 14, 14]
    press(player, "Back")
    line, step = current_line(player), player.step
    click(player, "mvtsp-code", line)  # the last time that it runs, so this goes to the first
    assert current_line(player) == line and player.step < step
    player.step = 1
    press(player, "Back")
    assert player.step == 1


def test_playing_stops_at_the_end_and_starts_again():
    player = AlgorithmPlayer("kernel")
    press(player, "Play")
    for _ in range(player.steps + 3):
        player._ticks.value += 1
    assert player.step == player.steps
    press(player, "Play")
    assert player.step == 1
    press(player, "Pause")
    assert not player._ticks.playing


def test_edges_fall_away_to_a_witness():
    player, left = AlgorithmPlayer("algebraic"), []
    while "The witness" not in text_of(player):
        left.append(len(view(player, "This moment").scene.arcs))
        press(player, "Step")
    assert left[1:] == sorted(left[1:], reverse=True) and (left[1], left[-1]) == (15, 4)


def test_another_algorithm_is_chosen_or_refused_in_words():
    player = AlgorithmPlayer("dp", mv.generate.uniform(3, 1, max_cost=10**4, seed=1))
    choice = control(player, "Algorithm")
    choice.value = "algebraic"
    settle()
    assert "too large to step through" in text_of(player) and "best so far" not in text_of(player)
    choice.value = "polyspace"
    settle()
    assert (player.algorithm, player.step) == ("polyspace", 1) and "Peel K" in text_of(player)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithm": "berger"}, "one of 'kernel'"),
        ({"algorithm": mv.Instance([[0]])}, "one of 'kernel'"),
        ({"instance": mv.generate.uniform(7, 1, seed=0)}, "it has 7 cities, .* up to 6"),
        ({"algorithm": "algebraic", "instance": mv.Instance(STAYING, 9)}, "36 moves.*Take fewer"),
        ({"algorithm": "algebraic", "instance": mv.Instance([[0, 1], [9999, 0]])}, "within 1,999"),
        ({"instance": mv.Instance([[0]])}, "two cities"),
        ({"instance": mv.Instance([[0, 1], [1, 0]], closed=False)}, "closed"),
        ({"instance": mv.Instance([[0, 1.5], [1, 0]])}, "whole costs"),
        ({"algorithm": "polyspace", "K": 0}, "K must be"),
        ({"algorithm": "approx", "epsilon": 0}, "epsilon must be"),
    ],
)
def test_what_the_player_cannot_show_is_refused(arguments, message):
    with pytest.raises(mv.MVTSPError, match=message):
        AlgorithmPlayer(**arguments)


def test_a_long_run_is_ended(monkeypatch):
    monkeypatch.setattr(recording, "MOST_STEPS", 20)
    with pytest.raises(mv.LimitError, match="up to 20 steps"):
        AlgorithmPlayer("dp")


def test_lines_are_reported_once_they_have_run():
    def double(numbers):
        doubled = [2 * number for number in numbers]
        if not doubled:
            doubled = None
        return doubled

    heard, first = [], double.__code__.co_firstlineno

    def listen(at):
        heard.append((at.number - first, at["doubled"], at.entered, at.returned))

    assert tracing.follow(lambda: double([1, 2]), {double.__code__}, listen) == [2, 4]
    assert heard == [(1, [2, 4], True, None), (2, [2, 4], False, None), (4, [2, 4], False, [2, 4])]


def test_tracing_leaves_a_debugger_and_other_threads_alone():
    """While a run is followed, another thread runs the same code."""
    instance, heard, seen = mv.Instance([[0, 1], [1, 0]]), [], []

    def debugger(frame, _event, _argument):
        seen.append(frame.f_code.co_name)

    def listen(_at):
        heard.append(threading.get_ident())
        other = threading.Thread(target=dp.solve, args=[instance])
        other.start()
        other.join()

    before = sys.gettrace()
    sys.settrace(debugger)
    try:
        tracing.follow(lambda: dp.solve(instance), {dp.solve.__code__}, listen)
        assert sys.gettrace() is debugger
        cost_of(AlgorithmPlayer("kernel"))
    finally:
        sys.settrace(before)
    assert "cost_of" in seen and len(heard) == 2 and len(set(heard)) == 1


def test_jupyter_s_debugger_stays_on_and_does_not_complain():
    script = """if True:
        import debugpy, sys
        from mvtsp_widgets import AlgorithmPlayer
        debugpy.listen(("127.0.0.1", 0))
        debugpy.trace_this_thread(True)
        before = sys.gettrace()
        assert AlgorithmPlayer("kernel").steps > 10 and sys.gettrace() is before
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0 and "settrace" not in done.stderr, done.stderr


def tour_costs(costs, visits):
    """The costs of the tours that leave each city by a move other than a repeat at most 3 times.

    Where repeats are far cheaper than other moves, no algorithm here comes by another.
    """
    found, n = set(), len(costs)
    moves = [(u, v) for u in range(n) for v in range(n) if u != v]
    for copies in product(range(4), repeat=len(moves)):
        m = dict(zip(moves, copies, strict=True))
        out = [sum(m[u, v] for v in range(n) if v != u) for u in range(n)]
        entering = [sum(m[u, v] for u in range(n) if v != u) for v in range(n)]
        if out == entering and all(0 < out[v] <= visits[v] for v in range(n)):  # on 3, connected
            loops = sum((visits[v] - out[v]) * costs[v][v] for v in range(n))
            found.add(loops + sum(costs[u][v] * m[u, v] for u, v in moves))
    return found


FIGURE = r"(-?\d(?:[\d,]*\d)?)"
CALLED_A_TOUR = re.compile(
    rf"tour costs {FIGURE}|tour of .* = {FIGURE}|f \+ m costs .* = {FIGURE}|so {FIGURE} is the cost"
    rf"|{FIGURE} beats {FIGURE}"
)


@pytest.mark.parametrize("algorithm", STORIES)
def test_every_cost_that_a_sentence_calls_a_tours_is_one(algorithm):
    rng = random.Random(5)
    for trial in range(6):
        low = 0 if algorithm == "approx" or trial % 2 else -6
        costs = [[low + rng.randint(0, 2) + 4 * (u != v) for v in range(3)] for u in range(3)]
        visits = [rng.choice([2, 10, 10**7, 10**18]) + u for u in range(3)]
        player = AlgorithmPlayer(algorithm, mv.Instance(costs, visits), epsilon=1)
        real, moments = tour_costs(costs, visits), player._recording.moments
        found = (match for moment in moments for match in CALLED_A_TOUR.findall(moment.sentence))
        said = [int(text.replace(",", "")) for groups in found for text in groups if text]
        assert len(said) > 1 and set(said) | {m.best for m in moments} <= real | {math.inf}
        assert said[-1] == min(real) or algorithm == "approx"
        assert not any("≈" in moment.sentence for moment in moments if algorithm != "approx")


@pytest.mark.parametrize("algorithm", ["algebraic", "approx"])
def test_four_cities_with_large_counts_are_played_by_skipping(algorithm):
    instance = mv.Instance(STORIES["dp"].example.costs, 10**18)
    player = AlgorithmPlayer(algorithm, instance)
    assert cost_of(player) == mv.solve(instance).cost or algorithm == "approx"
    assert any("Algorithm 1" in moment.sentence for moment in player._recording.moments[-3:])


def test_the_copies_that_are_set_aside_count_in_a_tours_cost():
    instance = mv.Instance([[3, 1, 4], [2, 5, 1], [1, 3, 2]], 10)
    for algorithm in "algebraic", "approx":
        said = " ".join(m.sentence for m in AlgorithmPlayer(algorithm, instance)._recording.moments)
        assert min(map(int, re.findall(r"tour costs (\d+)", said))) == 30


def test_a_long_run_shows_its_progress_and_can_be_stopped(monkeypatch):
    player, waiting = AlgorithmPlayer("kernel"), threading.Event()

    def slow(self):
        while True:
            self.options.pulse(70)
            waiting.set()

    monkeypatch.setattr(STORIES["dp"], "run", slow)
    monkeypatch.setattr(panel, "_BRIEF_SECONDS", 0)
    control(player, "Algorithm").value = "dp"
    assert waiting.wait(60) and "70 steps so far" in text_of(player)
    press(player, "Stop")
    assert "you stopped the run" in text_of(player) and "best so far" not in text_of(player)
