"""Expected values are the closed forms of any table of beam formulas and collapse loads."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fem.beam.solver.stepping import solve
from fem.materials.grading import Layer, Layers
from fem.materials.laws import Elastic, Ideal
from fem.materials.material import Material
from fem.presets import Beam, Load, hand_calculation
from fem.problem import LoadPath
from fem.section.fibre_section import fibre_section
from meshes.errors import InputError
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import Angle, Rectangle
from tests.beams import hand_beam, moment

BAR, STEEL, L = Rectangle(20, 100), Material(Ideal(240)), 3000.0
EI, GA, M_EL, M_PL = 210_000 * 20 * 100**3 / 12, STEEL.G * 2000 * 5 / 6, 8e6, 12e6
QUARTER, FOUR, UNIFORM = Load(position=-L / 4), Load("four-point"), Load("uniform")


@pytest.mark.parametrize(
    ("support", "load", "largest", "collapse", "bending", "shear"),
    [  # largest M over F·L; Fpl·L/Mpl; travel over F·L³/EI, and over F·L/GA where shear moves no moment
        ("simple", Load(), 1 / 4, 4, 1 / 48, 1 / 4),
        ("simple", QUARTER, 3 / 16, 16 / 3, 3 / 256, 3 / 16),
        ("simple", FOUR, 1 / 6, 6, 5 / 324, 1 / 6),
        ("simple", UNIFORM, 1 / 8, 8, 5 / 384, 1 / 8),
        ("cantilever", Load(), 1, 1, 1 / 3, 1),
        ("cantilever", QUARTER, 1 / 4, 4, 1 / 192, 1 / 4),
        ("cantilever", FOUR, 1 / 2, 2, 7 / 108, 1 / 2),
        ("cantilever", UNIFORM, 1 / 2, 2, 1 / 8, 1 / 2),
        ("clamped", Load(), 1 / 8, 8, 1 / 192, 1 / 4),
        ("clamped", QUARTER, 9 / 64, 32 / 3, 9 / 4096, None),
        ("clamped", FOUR, 1 / 9, 12, 1 / 324, 1 / 6),
        ("clamped", UNIFORM, 1 / 12, 16, 1 / 384, 1 / 8),
        ("continuous", Load(), 3 / 16, 6, 7 / 768, None),
        ("continuous", UNIFORM, 1 / 8, 6 + 4 * math.sqrt(2), 1 / 192, None),
    ],
)
def test_table_of_beam_formulas(support, load, largest, collapse, bending, shear):
    hand = hand_calculation(BAR, STEEL, Beam(L, support), load)
    assert hand.F_el == pytest.approx(M_EL / (largest * L))
    assert hand.F_pl == pytest.approx(collapse * M_PL / L)
    assert hand.hinges[-1].force == pytest.approx(hand.F_pl)
    assert 1 / hand.stiffness == pytest.approx(bending * L**3 / EI)
    if shear:
        assert 1 / hand.stiffness_with_shear - 1 / hand.stiffness == pytest.approx(shear * L / GA)


def test_shear_deformation_relieves_the_middle_support():
    # Propped cantilever, Timoshenko: M = −(qL²/8)/(1 + 3EI/(GA·L²)).
    (step,) = solve(
        model := hand_beam(BAR, STEEL, Beam(400, "continuous"), UNIFORM), LoadPath("force", (1e3,), 1)
    )
    assert moment(model, step, 200)[0] == pytest.approx(-1e3 * 400 / 8 / (1 + 3 * EI / (GA * 400**2)))


def test_clamped_beam_hinges_at_its_ends_then_at_midspan():
    left, right, middle = hand_calculation(BAR, STEEL, Beam(L, "clamped"), UNIFORM).hinges
    assert [(h.x, h.sagging) for h in (left, right, middle)] == [(-L / 2, False), (L / 2, False), (0, True)]
    assert (left.force, left.deflection) == pytest.approx((12 * M_PL / L, M_PL * L**2 / (32 * EI)))
    assert (middle.force, middle.deflection) == pytest.approx((16 * M_PL / L, M_PL * L**2 / (12 * EI)))


def test_three_spans_fail_in_their_end_spans():
    hinges = hand_calculation(BAR, STEEL, Beam(L, "continuous", spans=3), UNIFORM).hinges
    from_end = (math.sqrt(2) - 1) * L
    assert [h.x + L / 2 for h in hinges] == pytest.approx([L, 2 * L, from_end, 3 * L - from_end])
    assert hinges[0].force == pytest.approx(10 * M_PL / L)


@settings(max_examples=25)
@given(st.sampled_from(["clamped", "continuous"]), st.integers(2, 4), st.floats(-0.45, 0.45))
def test_the_hand_curve_passes_through_each_hinge(support, spans, position):
    """Two routes to hinge theory: from event to event, and by the solver of the fibre beam."""
    problem = BAR, STEEL, Beam(L, support, spans=spans), Load(position=position * L)
    hand = hand_calculation(*problem)
    forces = tuple(hinge.force * (1 - 1e-7) for hinge in hand.hinges)
    steps = solve(hand_beam(*problem, False), LoadPath("force", forces, 1))
    assert hand.F_el < hand.hinges[0].force <= hand.F_pl * (1 + 1e-9)
    assert [s.deflection for s in steps] == pytest.approx(
        [h.deflection for h in hand.hinges], rel=1e-3, abs=1e-3
    )


def test_heb100_of_the_test():
    # A. Meyer's hand calculation; Vpl = (A − 2·b·tf + (tw + 2r)·tf)·fy/√3 with A = 2603.6 mm².
    hand = hand_calculation(profile("HEB100"), STEEL, Beam(1400), Load())
    assert (hand.M_el, hand.M_pl, hand.F_el, hand.F_pl) == pytest.approx(
        (21.58e6, 25.01e6, 61650, 71450), 3e-4
    )
    assert hand.F_shear == pytest.approx(2 * 903.6 * 240 / math.sqrt(3), 1e-4)
    assert hand.warnings == ()


def test_the_worst_shear_on_the_way_to_collapse_counts():
    beam, load = Beam(L, "continuous"), Load(position=0.3 * L)
    hand = hand_calculation(BAR, STEEL, beam, load)
    model = hand_beam(BAR, STEEL, beam, load, False)
    steps = solve(model, LoadPath("force", (hand.F_pl * (1 - 1e-9),), 10))
    shear = max(
        abs(model.statics.lines([-L / 3, 0.4 * L, 0.6 * L, L])[:, 1] @ step.state.actions).max() / step.force
        for step in steps
    )
    assert hand.F_shear == pytest.approx(hand.V_pl / shear)


@pytest.mark.parametrize(
    ("span", "words"),
    [(500, ["may be unsafe"]), (300, ["quarter of the span", "Shear governs"])],
)
def test_short_beams_warn(span, words):
    warnings = hand_calculation(profile("HEB100"), STEEL, Beam(span), Load()).warnings
    assert [word in warning for word, warning in zip(words, warnings, strict=True)] == [True] * len(words)


def test_an_angle_must_be_held_sideways():
    (warning,) = hand_calculation(Angle(100, 60, 8), STEEL, Beam(L), Load()).warnings
    assert "held sideways" in warning


def test_the_elastic_law_has_no_limits():
    hand = hand_calculation(BAR, Material(Elastic()), Beam(L), Load())
    assert (hand.F_el, hand.F_pl, hand.hinges, hand.warnings) == (math.inf, math.inf, (), ())
    assert hand.stiffness == pytest.approx(48 * EI / L**3)


def test_hard_skins_raise_the_plastic_moment():
    hard = Material(Ideal(480))
    section = fibre_section(BAR, STEEL, grading=Layers((Layer(0, 10, hard), Layer(90, 100, hard))))
    hand = hand_calculation(BAR, STEEL, Beam(L), Load(), section)
    assert hand.M_pl == pytest.approx(M_PL + 240 * 200 * 90)
    assert hand.M_el == pytest.approx(M_EL * 50 / 40, 1e-6)  # the soft core yields first


@pytest.mark.parametrize("load", [Load(position=L / 2), Load("four-point", spacing=2 * L)])
def test_a_load_beyond_the_span_is_refused(load):
    with pytest.raises(InputError, match="on or beyond a support"):
        hand_calculation(BAR, STEEL, Beam(L), load)
