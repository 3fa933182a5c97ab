"""The error estimate, on figures whose exact value is known: f = 100 + c·hᵖ."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from postprocess.assess.sweep.extrapolation import estimate
from postprocess.assess.sweep.findings import error_percent

SIZES = (1.9, 1.0, 0.6)


@pytest.mark.parametrize("order", [0.7, 1.0, 2.0])
def test_order_and_limit_are_found(order):
    found = estimate([100 + 3 * h**order for h in SIZES], SIZES, 100)
    assert (found.behaviour, found.limit, found.order) == (
        "converges",
        pytest.approx(100),
        pytest.approx(order),
    )


@given(st.floats(0.55, 6), st.floats(0.01, 5), st.sampled_from([-1, 1]))
def test_the_error_is_never_too_small(order, size, sign):
    values = [100 + sign * size * h**order for h in SIZES]
    assert estimate(values, SIZES, 100).error >= abs(values[-1] - 100)


def test_two_meshes_that_agree_by_chance_prove_nothing():
    assert estimate([110, 101.001, 101], SIZES, 100).error > 1


@pytest.mark.parametrize(
    ("values", "behaviour"),
    [
        ([104, 99, 100.5], "oscillates"),
        ([100, 101, 104], "does not converge"),
        ([100, 99, 103], "does not converge"),
        ([100, 100.01, 99.98], "settled"),
        ([100, 100, 100], "settled"),
    ],
)
def test_no_limit_is_claimed_without_convergence(values, behaviour):
    found = estimate(values, SIZES, 100)
    assert (found.behaviour, found.limit) == (behaviour, None)
    assert found.error >= max(values) - min(values)


def test_errors_are_rounded_up():
    assert [error_percent(share) for share in (0, 0.00121, 0.012, 0.301)] == [
        "0.01 %",
        "0.13 %",
        "1.2 %",
        "31 %",
    ]
