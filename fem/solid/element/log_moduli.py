"""The moduli of the logarithmic strain, point by point."""

import numpy as np

from fem.linalg.compiled import compiled
from fem.linalg.small_matrices import dot
from fem.materials.von_mises import MANDEL
from meshes.arrays import Floats


@compiled
def log_moduli(
    deformation: Floats, relaxation: Floats, stress: Floats, tangent: Floats, moduli: Floats
) -> None:
    """The second derivative of the incremental potential, δE:D:ΔE + T:f[·,·,·]:δC·ΔC + S:(δH·ΔHᵀ).

    It is written in the principal frame of C = FeᵀFe, with divided differences of f(c) = ½ ln c. Feᵀ, Fp⁻ᵀ
    and T are (points, 3, 3), D is (points, 6, 6), and `moduli` (points, 3, 3, 3, 3) is filled.
    """
    work = np.empty((8, 3, 3))
    c, frame, reference, current, own, first, second_piola = (
        work[0],
        work[1],
        work[2],
        work[3],
        work[4],
        work[5],
        work[6],
    )
    scratch, curvature, to_strain = work[7], np.empty((3, 3, 3)), np.empty((6, 3, 3))
    # For each component of δH: δC and δE, and what multiplies them in the first two terms.
    change, response = np.zeros((9, 16)), np.zeros((9, 16))
    for p in range(len(moduli)):
        for a in range(3):
            for b in range(3):
                c[a, b] = dot(deformation[p, a], deformation[p, b])
        _diagonalise(c, frame)
        for a in range(3):
            for b in range(3):
                reference[b, a] = dot(frame[a], relaxation[p, :, b])
                current[b, a] = dot(frame[a], deformation[p, :, b])
                scratch[a, b] = dot(frame[a], stress[p, b])
                first[a, b] = first[b, a] if b < a else _first_difference(c[a, a], c[b, b])
        for a in range(3):
            for b in range(3):
                own[a, b] = dot(scratch[a], frame[b])
                for m in range(6):
                    i, j = m % 3, (m + m // 3) % 3
                    pair = frame[a, i] * frame[b, j] + frame[a, j] * frame[b, i]
                    to_strain[m, a, b] = first[a, b] * pair * MANDEL[m, i, j] * (0.5 if i == j else 1.0)
                for d in range(3):
                    low, high = min(a, b, d), max(a, b, d)
                    if a <= b <= d:
                        curvature[a, b, d] = _second_difference(c, first, a, b, d)
                    curvature[a, b, d] = curvature[low, a + b + d - low - high, high]
        for j in range(3):
            for b in range(3):
                scratch[j, b] = 0.0
                for a in range(3):
                    scratch[j, b] += 2 * reference[j, a] * first[a, b] * own[a, b]
            for k in range(3):
                second_piola[j, k] = dot(scratch[j], reference[k])
        for h in range(9):
            j, i = h // 3, h % 3
            for a in range(3):
                for b in range(3):
                    change[h, 3 * a + b] = reference[j, a] * current[i, b] + reference[j, b] * current[i, a]
            for m in range(6):
                total = 0.0
                for a in range(3):
                    for b in range(3):
                        total += to_strain[m, a, b] * change[h, 3 * a + b]
                change[h, 9 + m] = total
            for d in range(3):
                for b in range(3):
                    total = 0.0
                    for a in range(3):
                        total += own[a, d] * curvature[a, b, d] * change[h, 3 * a + b]
                    response[h, 3 * d + b] = 2 * total
            for m in range(6):
                total = 0.0
                for n in range(6):
                    total += tangent[p, m, n] * change[h, 9 + n]
                response[h, 9 + m] = total
            for g in range(h + 1):
                total = second_piola[j, g // 3] if i == g % 3 else 0.0
                for n in range(16):
                    total += response[h, n] * change[g, n]
                moduli[p, j, i, g % 3, g // 3] = moduli[p, g // 3, g % 3, i, j] = total


@compiled
def _diagonalise(c: Floats, frame: Floats) -> None:
    """Jacobi's rotations: c becomes diagonal, and the rows of `frame` its axes."""
    for a in range(3):
        for b in range(3):
            frame[a, b] = a == b
    for turn in range(30):
        if abs(c[0, 1]) + abs(c[1, 2]) + abs(c[0, 2]) < 1e-12:
            return
        a, b, other = turn % 3, (turn + 1) % 3, (turn + 2) % 3
        if abs(c[a, b]) < 1e-13:
            continue
        gap = (c[b, b] - c[a, a]) / 2
        tan = c[a, b] / (gap + np.copysign(np.sqrt(gap * gap + c[a, b] * c[a, b]), gap))
        cos = 1 / np.sqrt(1 + tan * tan)
        c[a, a], c[b, b] = c[a, a] - tan * c[a, b], c[b, b] + tan * c[a, b]
        c[a, b] = c[b, a] = 0.0
        x, y = c[a, other], c[b, other]
        c[a, other] = c[other, a] = cos * (x - tan * y)
        c[b, other] = c[other, b] = cos * (y + tan * x)
        for k in range(3):
            x, y = frame[a, k], frame[b, k]
            frame[a, k], frame[b, k] = cos * (x - tan * y), cos * (y + tan * x)


@compiled
def _first_difference(a: float, b: float) -> float:
    """f[a, b], in a form that holds where the two coincide."""
    ratio = (a - b) / (a + b)
    return (np.arctanh(ratio) / ratio if abs(ratio) > 1e-8 else 1.0) / (a + b)


@compiled
def _second_difference(c: Floats, first: Floats, a: int, b: int, d: int) -> float:
    """f[c_a, c_b, c_d], divided by the widest of the three gaps."""
    for _ in range(2):
        if abs(c[a, a] - c[d, d]) < max(abs(c[a, a] - c[b, b]), abs(c[b, b] - c[d, d])):
            a, b, d = b, d, a
    gap = c[a, a] - c[d, d]
    if abs(gap) < 1e-5 * c[a, a]:
        return -2.25 / (c[a, a] + c[b, b] + c[d, d]) ** 2
    return (first[a, b] - first[b, d]) / gap
