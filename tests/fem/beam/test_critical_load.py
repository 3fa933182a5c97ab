"""Critical loads against worked examples and the classical closed forms of Euler, Prandtl and Timoshenko."""

import math
from dataclasses import replace

import numpy as np
import pytest

from fem.beam.stability import (
    CriticalLoad,
    LineForce,
    LoadState,
    Member,
    PlaneSupport,
    PointForce,
    Restraint,
    critical_load,
)
from fem.section.properties import section_properties
from fem.section.torsion import torsion_constants
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import Angle, Channel, IShape, Rectangle, Tee

E, G, L = 210e3, 210e3 / 2.6, 6000.0
IPE, STRIP, MONO = profile("IPE300"), Rectangle(4, 100), IShape(430, 200, 15, 20, 0, 150, 10)
SAGGING, HOGGING = LoadState(M=np.ones_like), LoadState(M=lambda x: -np.ones_like(x))
THRUST = LoadState(N=lambda x: -np.ones_like(x))
CLAMP = Restraint(0, lateral=True, twist=True, rotation=True, warping=True)


def fork(x):
    return Restraint(x, lateral=True, twist=True)


def on_forks(shape, span=L, **changes):
    member = Member(shape, E, G, (0, span), (fork(0), fork(span)), (PlaneSupport(0), PlaneSupport(span)))
    return replace(member, **changes)


def uniform(span, z):
    return LoadState(M=lambda x: x * (span - x) / 2, lines=[LineForce(0, span, 1, z)])


def central(span, z):
    return LoadState(M=lambda x: np.minimum(x, span - x) / 2, points=[PointForce(span / 2, 1, z)])


def column_loads(shape, length=L):
    """Ncr,y, Ncr,z, Ncr,T and the squared polar radius."""
    p, t, euler = section_properties(shape), torsion_constants(shape), math.pi**2 * E / length**2
    polar = (p.Iy + p.Iz) / p.area + t.ys**2 + t.zs**2
    return euler * p.Iy, euler * p.Iz, (G * t.It + euler * t.Iw) / polar, polar


def uniform_moment(shape, length=L):
    _, Nz, NT, polar = column_loads(shape, length)
    return math.sqrt(polar * Nz * NT)


def strip_stiffness():
    return math.sqrt(E * section_properties(STRIP).Iz * G * torsion_constants(STRIP).It)


def buckles(factor, mode, rel=1e-3):
    return CriticalLoad(pytest.approx(factor, rel=rel), mode)


def test_steel_buildings_in_europe():
    """Part 4, A.1: a uniform load on the top flange."""
    found = critical_load(on_forks(profile("IPE330"), 5700), uniform(5700, -165))
    assert found.factor * 5700**2 / 8 == pytest.approx(113.9e6, rel=0.02)


def test_eccs_119():
    """Example 5: end moments of −100 kNm and 170 kN/m at the shear centre."""
    member = on_forks(profile("IPE500"), 3750)
    plain = critical_load(member, SAGGING).factor
    loads = LoadState(M=lambda x: 85 * x * (3750 - x) - 100e6)
    assert plain == pytest.approx(895e6, rel=0.02)
    assert critical_load(member, loads).factor * loads.M(1875) / plain == pytest.approx(1.19, rel=0.02)


@pytest.mark.parametrize("z", [-150, 0, 150])
def test_load_height_against_a_sine_series(z):
    """With v eliminated, ∫ E·Iw·θ''² + G·It·θ'² − M²·θ²/(E·Iz) dx + F·z·θ² vanishes at the critical load."""
    F = critical_load(on_forks(IPE), central(L, z)).factor
    x, k = (np.arange(2000) + 0.5) * L / 2000, np.arange(1, 40, 2) * math.pi / L
    t, waves, middle = torsion_constants(IPE), np.sin(np.outer(k, x)), np.sin(k * L / 2)

    def least_energy(F):
        moment = waves * (F * central(L, z).M(x)) ** 2 @ waves.T * L / 2000 / (E * section_properties(IPE).Iz)
        own = np.diag(E * t.Iw * k**4 + G * t.It * k**2) * L / 2
        return np.linalg.eigvalsh(own - moment + F * z * np.outer(middle, middle))[0]

    assert least_energy(0.999 * F) > 0 > least_energy(1.001 * F)


@pytest.mark.parametrize("shape", [IPE, profile("UPN200"), MONO, Tee(200, 150, 8, 12)])
@pytest.mark.parametrize(("state", "sign"), [(SAGGING, 1), (HOGGING, -1)])
def test_uniform_moment(shape, state, sign):
    """A beam is more stable with its larger flange in compression."""
    shift = column_loads(shape)[1] * abs(torsion_constants(shape).wagner) / 2
    expected = math.hypot(uniform_moment(shape), shift) + sign * shift
    assert critical_load(on_forks(shape), state) == buckles(expected, "lateral-torsional")


def test_narrow_rectangle():
    """Prandtl's cases; the clamp's hold on warping must not stiffen a section that hardly warps."""
    cantilever = Member(STRIP, E, G, (0, 10 * L), [CLAMP])
    cases = [
        (on_forks(STRIP), central(L, 0), 16.94 / L**2),
        (on_forks(STRIP), uniform(L, 0), 28.31 / L**3),
        (cantilever, LoadState(M=lambda x: x - 10 * L), 4.013 / (10 * L) ** 2),
        (cantilever, LoadState(M=lambda x: -((10 * L - x) ** 2) / 2), 12.85 / (10 * L) ** 3),
    ]
    for member, loads, factor in cases:
        assert critical_load(member, loads).factor == pytest.approx(factor * strip_stiffness(), rel=5e-3)


@pytest.mark.parametrize(("ratio", "gamma"), [(1, 15.7), (4, 9.76), (10, 7.58)])
def test_cantilever_that_warps(ratio, gamma):
    """F = γ·√(E·Iz·G·It)/L², with Timoshenko's γ for each L²·G·It/(E·Iw)."""
    t = torsion_constants(IPE)
    length = math.sqrt(ratio * E * t.Iw / (G * t.It))
    found = critical_load(Member(IPE, E, G, (0, length), [CLAMP]), LoadState(M=lambda x: x - length))
    stiffness = math.sqrt(E * section_properties(IPE).Iz * G * t.It)
    assert found.factor * length**2 / stiffness == pytest.approx(gamma, rel=0.01)


def test_a_load_close_to_the_clamp():
    """The unloaded rest of a cantilever that hardly warps adds nothing."""
    member = Member(STRIP, E, G, (0, 10 * L, 300 * L), [CLAMP])
    found = critical_load(member, LoadState(M=lambda x: np.minimum(x - 10 * L, 0)))
    assert found.factor == pytest.approx(4.013 * strip_stiffness() / (10 * L) ** 2, rel=5e-3)


def test_restraints_shorten_the_wave():
    braced = on_forks(IPE, restraints=[fork(x) for x in np.linspace(0, L, 11)])
    assert critical_load(braced, SAGGING).factor == pytest.approx(uniform_moment(IPE, L / 10), rel=1e-3)
    clamped = on_forks(IPE, restraints=[CLAMP, replace(CLAMP, x=L)])
    assert critical_load(clamped, SAGGING).factor == pytest.approx(uniform_moment(IPE, L / 2), rel=1e-3)


def test_the_height_of_a_lateral_restraint():
    """Held all along at z, the beam twists at M = (G·It + π²·E·(Iw + Iz·z²)/L²)/(2·z), if z is stretched."""
    _, Nz, NT, polar = column_loads(IPE)
    held = [fork(0), fork(L), *(Restraint(x, lateral=True, z=150) for x in np.linspace(0, L, 13)[1:-1])]
    member = on_forks(IPE, restraints=held)
    assert critical_load(member, SAGGING).factor == pytest.approx((polar * NT + Nz * 150**2) / 300, rel=1e-3)
    assert critical_load(member, HOGGING).factor > 20 * uniform_moment(IPE)


@pytest.mark.parametrize(
    ("supports", "share"),
    [
        ([PlaneSupport(0), PlaneSupport(L)], 1),
        ([PlaneSupport(0, rotation=math.inf)], 0.25),
        ([PlaneSupport(0, rotation=math.inf), PlaneSupport(L)], 2.0457),
        ([PlaneSupport(0, rotation=math.inf), PlaneSupport(L, rotation=math.inf)], 4),
        ([PlaneSupport(0, rotation=math.inf), PlaneSupport(L, 0, math.inf)], 1),
    ],
)
def test_euler_cases(supports, share):
    found = critical_load(on_forks(IPE, supports=supports, held_sideways=True), THRUST)
    assert found == buckles(share * column_loads(IPE)[0], "flexural about y")


def test_springs():
    """A pinned bar tips over at k·L, and a cantilever on a spring c buckles at κ·L·tan(κ·L) = c·L/EI."""
    tipping = on_forks(IPE, supports=[PlaneSupport(0), PlaneSupport(L, 10.0)])
    assert critical_load(tipping, THRUST) == buckles(10 * L, "flexural about y")
    EI = E * section_properties(IPE).Iy
    sprung = on_forks(IPE, supports=[PlaneSupport(0, rotation=math.tan(1) * EI / L)], held_sideways=True)
    assert critical_load(sprung, THRUST).factor == pytest.approx(EI / L**2, rel=1e-3)


def test_a_column_under_its_own_weight():
    member = on_forks(IPE, supports=[PlaneSupport(0, rotation=math.inf)], held_sideways=True)
    found = critical_load(member, LoadState(N=lambda x: x - L))
    assert found.factor == pytest.approx(7.837 * E * section_properties(IPE).Iy / L**3, rel=1e-3)


def test_modes_of_a_column():
    _, Nz, NT, _ = column_loads(IPE)
    assert critical_load(on_forks(IPE), THRUST) == buckles(Nz, "flexural about z")
    braced = on_forks(IPE, restraints=[fork(0), fork(L), Restraint(L / 2, lateral=True)])
    assert critical_load(braced, THRUST) == buckles(NT, "torsional")
    angle = Angle(100, 100, 10)
    weakest = math.pi**2 * E * section_properties(angle).I2 / L**2
    assert critical_load(on_forks(angle), THRUST).factor == pytest.approx(weakest, rel=1e-3)


@pytest.mark.parametrize(("shape", "coupled"), [(Channel(100, 100, 4, 4), 0), (Tee(150, 100, 6, 6), 1)])
def test_flexural_torsional_buckling(shape, coupled):
    """(N − Ncr)·(N − NT)·r² = N²·e², with the shear centre at e from the centroid."""
    *flexural, NT, polar = column_loads(shape, 2000)
    t, N = torsion_constants(shape), flexural[coupled]
    expected = np.roots([1 - (t.ys**2 + t.zs**2) / polar, -N - NT, N * NT]).min()
    assert critical_load(on_forks(shape, 2000), THRUST) == buckles(expected, "flexural-torsional")


@pytest.mark.parametrize("shape", [IPE, MONO])
@pytest.mark.parametrize("share", [-0.5, 0.5])
def test_moment_beside_a_constant_axial_force(shape, share):
    """(M + P·zs)² = (Nz − P)·(r²·(NT − P) + M·wagner), with P in compression."""
    (_, Nz, NT, polar), t = column_loads(shape), torsion_constants(shape)
    P = share * Nz
    roots = np.roots([1, 2 * P * t.zs - (Nz - P) * t.wagner, (P * t.zs) ** 2 - (Nz - P) * polar * (NT - P)])
    found = critical_load(on_forks(shape), SAGGING, LoadState(N=lambda x: np.full_like(x, -P)))
    assert found == buckles(roots.max(), "lateral-torsional")


def test_a_thrust_at_the_shear_centre_does_not_twist():
    zs = torsion_constants(MONO).zs
    found = critical_load(on_forks(MONO), replace(THRUST, M=lambda x: np.full_like(x, -zs)))
    assert found == buckles(column_loads(MONO)[1], "flexural about z")


def test_nodes_that_almost_meet_change_nothing():
    member = on_forks(IPE, nodes=(0, 1e-7, 3000, 3000.001, L), supports=[PlaneSupport(1e-6), PlaneSupport(L)])
    assert critical_load(member, THRUST).factor == pytest.approx(column_loads(IPE)[1], rel=1e-3)


def test_loads_that_never_buckle_it():
    never = CriticalLoad(math.inf, None)
    assert critical_load(on_forks(IPE), LoadState(N=np.ones_like)) == never
    assert critical_load(on_forks(IPE), LoadState()) == never
    assert critical_load(on_forks(IPE, held_sideways=True), SAGGING) == never


def test_a_constant_load_that_buckles_it_alone():
    heavy = LoadState(N=lambda x: np.full_like(x, -1.01 * column_loads(IPE)[1]))
    assert critical_load(on_forks(IPE), SAGGING, heavy) == CriticalLoad(0, "flexural about z")


@pytest.mark.parametrize(
    "changes",
    [
        {"restraints": []},
        {"restraints": [fork(0)]},
        {"restraints": [Restraint(x, lateral=True, z=150) for x in (0, L / 2, L)]},
        {"supports": [PlaneSupport(0)]},
    ],
)
def test_too_few_restraints(changes):
    assert critical_load(on_forks(IPE, **changes), THRUST) == CriticalLoad(0, "rigid-body")
