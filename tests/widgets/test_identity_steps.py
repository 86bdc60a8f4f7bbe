import re
from collections import Counter
from itertools import product
from math import factorial

import galois
import pytest

from mvtsp_widgets import CancellingStep, CopiesStep, CutStep, FieldStep, MatchingStep
from mvtsp_widgets.course.identity.field import MODULI, long_product
from tests.widgets.controls import text_of
from tests.widgets.gestures import click, click_arc, click_node, sheet_text, view


def moves(graph):
    return {arc.source + arc.target for arc in graph.scene.arcs if arc.directed}


def left_side(graph):
    return "".join(n.key for n in graph.scene.nodes if n.x < 0 and n.shape != "caption")


def test_a_clicked_edge_goes_in_and_the_matching_stays_perfect():
    panel = MatchingStep()
    assert "A tour" in text_of(panel)
    for u, v in product("abc", repeat=2):
        click_arc(view(panel, "The matching"), ("out", u, 1), ("in", v, 1))
        made = moves(view(panel, "Its moves"))
        assert u + v in made
        assert {move[0] for move in made} == {move[1] for move in made} == set("abc")
        assert ("A tour" in text_of(panel)) == (made in ({"ab", "bc", "ca"}, {"ac", "cb", "ba"}))


def test_a_cut_counts_just_the_matchings_that_do_not_cross_it():
    panel, counts = CutStep(), Counter()
    picture = view(panel, "The cut")
    for number, city in product(range(6), "bcbc"):
        click(panel, "mvtsp-choices", f"matching {number} ")
        click_node(picture, city)
        X = left_side(picture)
        counted = all((u in X) == (v in X) for u, v in moves(picture))
        term = "".join(f"x{move}" for move in sorted(moves(picture)))
        assert ("This cut counts it" in text_of(panel)) == counted
        assert (term in sheet_text(panel, "mvtsp-tutte").split("=")[-1]) == counted
        assert any(arc.dashed for arc in picture.scene.arcs) != counted
        counts[number] += counted
    assert list(counts.values()) == [1, 1, 2, 2, 2, 4]
    click_node(picture, "a")
    assert "a stays in X" in text_of(panel) and "a" in left_side(picture)


def test_the_cuts_of_a_disconnected_matching_come_in_pairs():
    panel = CancellingStep()

    def cuts():
        return [left_side(view(panel, name)) for name in ("One cut", "Its partner")]

    assert cuts() == ["ab", "abc"] and "1 + 1 = 0" in text_of(panel)
    panel._choices._handle_custom_msg({"key": "matching 5"}, [])
    assert cuts() == ["a", "ac"]
    click(panel, "mvtsp-pairs", "1")
    assert cuts() == ["ab", "abc"] and "1 + 1 + 1 + 1 = 0" in text_of(panel)
    panel._choices._handle_custom_msg({"key": "matching 0"}, [])
    assert cuts() == ["abc", ""] and "it stays" in text_of(panel)
    assert panel._repr_mimebundle_()["image/png"]


def test_visits_add_copies_and_no_cuts():
    panel = CopiesStep()
    for stops, city in (5, 1), (6, 2):
        click(panel, "mvtsp-steppers", f"visits {city} 1")
        assert repr(panel) == f"CopiesStep({stops} visits, {factorial(stops)} matchings, 4 cuts)"
    assert "same moves 8 " in text_of(panel)  # a → b, b → c and c → a twice: 2! ways for each
    click(panel, "mvtsp-steppers", "visits 0 1")
    assert "The picture is full" in text_of(panel)
    for _ in range(2):
        click(panel, "mvtsp-steppers", "visits 0 -1")
    assert repr(panel).startswith("CopiesStep(5 visits")


@pytest.mark.parametrize("modulus", MODULI.values())
def test_every_worked_product_is_that_of_galois_and_adds_up(modulus):
    field = galois.GF(2 ** (modulus.bit_length() - 1))
    for a, b in product(range(field.order), repeat=2):
        _, _, first, *others = long_product(a, b, modulus)
        total = first.bits
        for line in others:
            total ^= line.bits if line.sign == "+" else 0
            assert line.sign == "+" or line.bits == total
        assert total == [first, *others][-1].bits == field(a) * field(b)


def test_a_smaller_field_keeps_the_factors_inside_it():
    panel = FieldStep()
    assert repr(panel) == "FieldStep(6 × 7 = 4 in GF(2³))"
    assert re.search(r"=10010add.*\+10110toolong.*=100z²", sheet_text(panel, "mvtsp-working"))
    panel._field.label = "GF(2²)"
    click(panel, "mvtsp-products", "3 3")
    assert "3 × 3 = 2" in text_of(panel)
