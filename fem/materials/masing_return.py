"""The return to the yield surface under Masing's rule, point by point."""

import numpy as np

from fem.linalg.compiled import compiled
from meshes.arrays import Floats, Ints


@compiled
def masing_return(
    trial: Floats,
    accumulated: Floats,
    stiffness: float,
    plastic: Floats,
    back: Floats,
    radii: Floats,
    reaches: Ints,
    ends: Floats,
    chords: Floats,
    work: Floats,
    memory: Floats,
    increment: Floats,
    centre: Floats,
    radius: Floats,
    hessian: Floats,
) -> None:
    """Solve stiffness·Δ + Σ g_k(|e_k + Δ|)·m_k + R(p + |Δ|)·n = trial, where m_k and n are the directions of
    e_k + Δ and Δ. `memory` holds the e_k and is advanced; the arrays after it are filled. `ends` are
    the strains of the `reaches`, `chords` the slopes between them and a zero, and `work` is (3, d) of zeros.

    The left side is the gradient of a potential, so its derivative, the `hessian`, is symmetric. Newton's
    method acts on |Δ| alone, within a bracket, until most of the residual lies across n.
    """
    terms, d = memory.shape[1:]
    normal, residual, strain = work[0], work[1], work[2]
    for p in range(len(trial)):
        size, low, high, matrix = 0.0, 0.0, np.inf, hessian[p]
        for iteration in range(200):
            for i in range(d):
                centre[p, i] = 0.0
                for j in range(d):
                    matrix[i, j] = 0.0
            diagonal = stiffness
            for k in range(terms):
                square = 1e-200
                for i in range(d):
                    strain[i] = memory[p, k, i] + size * normal[i]
                    square += strain[i] * strain[i]
                # g_k(x)/x and g_k′(x): a term is linear, but for the curve's bulge over its own chord.
                x = np.sqrt(square)
                secant = slope = chords[k] - chords[k + 1]
                if x >= ends[k + 1]:
                    secant, slope = secant * ends[k + 1] / x, 0.0
                elif x > max(ends[k], 1e-14) and reaches[k + 1] > reaches[k] + 1:
                    stress, steepness = _lookup(x, plastic, back, reaches[k], reaches[k + 1])
                    secant += (stress - back[reaches[k]] - chords[k] * (x - ends[k])) / x
                    slope += steepness - chords[k]
                diagonal += secant
                for i in range(d):
                    centre[p, i] += secant * strain[i]
                if slope != secant:
                    for i in range(d):
                        for j in range(d):
                            matrix[i, j] += (slope - secant) / square * strain[i] * strain[j]
            radius[p], growth = _lookup(accumulated[p] + size, plastic, radii, reaches[0], reaches[terms])
            if iteration == 0:
                for i in range(d):
                    normal[i] = trial[p, i] - centre[p, i]
                _normalise(normal)
            along, modulus = 0.0, diagonal + growth
            for i in range(d):
                residual[i] = (stiffness * size + radius[p]) * normal[i] + centre[p, i] - trial[p, i]
                along += residual[i] * normal[i]
                for j in range(d):
                    modulus += normal[i] * matrix[i, j] * normal[j]
            turning = radius[p] / max(size, 1e-14) if d > 1 else 0.0
            for i in range(d):
                for j in range(d):
                    matrix[i, j] += (growth - turning) * normal[i] * normal[j]
                matrix[i, i] += diagonal + turning
            error = _length(residual)
            if error < 1e-12 * (radius[p] + _length(trial[p])) or (iteration == 0 and along >= 0):
                break
            if iteration == 0 or abs(along) > 0.3 * error:
                low, high = (size, high) if along < 0 else (low, size)
                size -= along / max(modulus, stiffness / 2)
                if not low < size < high:
                    size = (low + high) / 2
            else:
                _solve(matrix, residual)
                for i in range(d):
                    normal[i] = size * normal[i] - residual[i]
                size, low, high = _normalise(normal), 0.0, np.inf
        else:
            size = np.nan  # the solver then takes a shorter increment
        for i in range(d):
            increment[p, i], normal[i] = size * normal[i], 0.0
        for k in range(terms):
            square = 0.0
            for i in range(d):
                memory[p, k, i] += increment[p, i]
                square += memory[p, k, i] ** 2
            if square > ends[k + 1] ** 2:
                for i in range(d):
                    memory[p, k, i] *= ends[k + 1] / np.sqrt(square)


@compiled
def _lookup(x: float, plastic: Floats, values: Floats, first: int, last: int) -> tuple[float, float]:
    """The value and the slope at x between two rows of the table; level beyond them."""
    if x >= plastic[last]:
        return values[last], 0.0
    while last - first > 1:
        middle = (first + last) // 2
        first, last = (middle, last) if plastic[middle] <= x else (first, middle)
    slope = (values[last] - values[first]) / (plastic[last] - plastic[first])
    return values[first] + slope * (x - plastic[first]), slope


@compiled
def _length(vector: Floats) -> float:
    total = 0.0
    for value in vector:
        total += value * value
    return np.sqrt(total)


@compiled
def _normalise(vector: Floats) -> float:
    """Returns the length that it had."""
    size = _length(vector)
    for i in range(len(vector)):
        vector[i] /= max(size, 1e-100)
    return size


@compiled
def _solve(matrix: Floats, vector: Floats) -> None:
    """Gauss-Jordan on a definite matrix, which is spent; the solution replaces the vector."""
    d = len(vector)
    for i in range(d):
        for row in range(d):
            if row != i:
                factor = matrix[row, i] / matrix[i, i]
                vector[row] -= factor * vector[i]
                for j in range(i, d):
                    matrix[row, j] -= factor * matrix[i, j]
    for i in range(d):
        vector[i] /= matrix[i, i]
