"""The kinematics of F = Fe·Fp, point by point. Arrays are (points, 3, 3), and are filled in place."""

from fem.linalg.compiled import compiled
from fem.linalg.small_matrices import (
    ONE,
    ZERO,
    Matrix,
    determinant,
    get,
    inverse,
    is_negligible,
    plus,
    product,
    put,
    symmetric,
    transposed,
)
from meshes.arrays import Floats


@compiled
def log_strain(gradient: Floats, relaxation: Floats, deformation: Floats, strain: Floats) -> bool:
    """Feᵀ = Fp⁻ᵀ·(I + H), and ½ ln C = artanh((C − I)·(C + I)⁻¹) of C = FeᵀFe by its series.

    False if a point is inside out, or C is too far from I for the series.
    """
    for p in range(len(gradient)):
        elastic = product(get(relaxation, p), plus(get(gradient, p), ONE, 1.0))
        if not determinant(elastic) > 1e-3:
            return False
        squared = product(elastic, transposed(elastic))
        total = term = product(plus(squared, ONE, -1.0), inverse(plus(squared, ONE, 1.0)))
        square, power = product(term, term), 1
        while not is_negligible(term):
            if power > 100:
                return False
            term, power = product(term, square), power + 2
            total = plus(total, term, 1 / power)
        put(deformation, p, elastic)
        put(strain, p, total)
    return True


@compiled
def _nominal(stress: Matrix, relaxation: Matrix, elastic: Matrix) -> Matrix:
    return product(product(transposed(relaxation), stress), elastic)


@compiled
def to_nominal(stress: Floats, relaxation: Floats, deformation: Floats) -> None:
    """Turn T into the nominal stress Fp⁻¹·sym(C⁻¹·T)·Feᵀ."""
    for p in range(len(stress)):
        elastic = get(deformation, p)
        mixed = product(inverse(product(elastic, transposed(elastic))), get(stress, p))
        put(stress, p, _nominal(symmetric(mixed), get(relaxation, p), elastic))


@compiled
def pull_back(stress: Floats, relaxation: Floats, deformation: Floats) -> None:
    """Turn S into the nominal stress Fp⁻¹·S·Feᵀ."""
    for p in range(len(stress)):
        put(stress, p, _nominal(get(stress, p), get(relaxation, p), get(deformation, p)))


@compiled
def to_second_order(change: Floats, relaxation: Floats, deformation: Floats) -> None:
    """Turn δH into ½·lᵀl − d², with l = δH on the deformed body, turned back by Fe, and d = sym l."""
    for p in range(len(change)):
        spatial = product(product(get(relaxation, p), get(change, p)), inverse(get(deformation, p)))
        stretching = symmetric(spatial)
        twice = plus(product(spatial, transposed(spatial)), product(stretching, stretching), -2.0)
        put(change, p, plus(ZERO, twice, 0.5))


@compiled
def to_cauchy(nominal: Floats, relaxation: Floats, deformation: Floats) -> None:
    """Turn the nominal stress into F·P/det F."""
    for p in range(len(nominal)):
        total = product(inverse(get(relaxation, p)), get(deformation, p))
        put(nominal, p, plus(ZERO, product(transposed(total), get(nominal, p)), 1 / determinant(total)))


@compiled
def relax(relaxation: Floats, plastic: Floats) -> None:
    """Advance Fp⁻ᵀ to exp(−Δεp)·Fp⁻ᵀ, by the series."""
    for p in range(len(plastic)):
        total = term = get(relaxation, p)
        for power in range(1, 50):
            term = plus(ZERO, product(get(plastic, p), term), -1 / power)
            if is_negligible(term):
                break
            total = plus(total, term, 1.0)
        put(relaxation, p, total)
