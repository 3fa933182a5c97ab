"""Expected figures follow from the straight lines that the curves are made of."""

import numpy as np
import pytest

from postprocess.assess.comparison.score import LoadCurve, score


def curve(*points):
    return LoadCurve(*np.array(points, float).T)


TEST = curve((0, 0), (1, 80), (3, 100), (7, 60))


def test_peak_and_falling_branch():
    found = score(TEST, curve((0, 0), (1, 90), (2, 110), (3, 90), (7, 70)))
    assert found.peak.ratio == pytest.approx(1.1)
    assert found.at_peak.ratio == pytest.approx(2 / 3)
    assert (found.falling.at, found.falling.measured, found.falling.predicted) == pytest.approx((5, 80, 80))
    assert not found.short


def test_the_peak_is_placed_between_the_steps():
    x = np.array([0, 1, 2, 4, 7.0])
    assert score(TEST, LoadCurve(x, x * (5 - x))).at_peak.predicted == pytest.approx(2.5)


def test_what_the_run_does_beyond_the_test_does_not_count():
    assert score(TEST, curve((0, 0), (14, 280))).peak.predicted == pytest.approx(140)


def test_a_test_without_a_peak_is_compared_at_its_last_point():
    found = score(curve((0, 0), (1, 80), (3, 100)), curve((0, 0), (1, 120), (5, 60)))
    assert (found.peak.predicted, found.at_peak, found.falling) == (pytest.approx(90), None, None)


def test_a_run_that_ends_early_keeps_its_peak_and_lacks_the_rest():
    found = score(TEST, curve((0, 0), (1, 70), (2, 75)))
    assert found.short and found.at_least
    assert (found.peak.ratio, found.falling.measured, found.falling.predicted) == (0.75, 80, None)


def test_unloading_and_noise_make_no_test_cyclic():
    x = np.r_[np.linspace(0, 3, 300), np.linspace(3, 2, 100), np.linspace(2, 7, 500)]
    y = np.interp(x, TEST.deformation, TEST.load) - 80 * (np.maximum.accumulate(x) - x)
    noisy = LoadCurve(x + np.random.default_rng(0).normal(0, 0.002, len(x)), y)
    found = score(noisy, TEST)
    assert not found.turns
    assert (found.peak.ratio, found.falling.ratio) == pytest.approx((1, 1), abs=0.005)


def test_a_cyclic_test_is_compared_leg_by_leg():
    test = curve((-1, 50), (1, -60), (-2, 80), (2, -90)).forwards()
    found = score(test, curve((0, 0), (1, 55), (0, 0), (-1, -60), (1, 50), (3, 70)))
    assert [turn.ratio for turn in found.turns] == [pytest.approx(1.1), 1, 0.75, None]
    assert found.short and found.worst_turn.at == 2
