"""The lines of the calculation sheet for the buckling of the member, EN 1993-1-1, 6.3."""

import math

from fem.design.member import MemberCheck
from fem.design.member_buckling import (
    IMPERFECTION,
    STOCKY,
    BeamColumn,
    Curve,
    modification,
    rolled_reduction,
    slenderness,
)
from fem.design.resistance import DesignForces
from postprocess.present.section.sheet_lines import Calculation, SheetLine, add_actions

_EIGENVALUE = "elastic critical {}, by thin-walled beam theory"


def member_lines(check: MemberCheck) -> list[SheetLine]:
    """From the critical loads to the utilisation."""
    column, calc = check.column, Calculation(γ_M1=check.column.gamma_M1)
    area, modulus = {3: ("A", "W_el"), 4: ("A_eff", "W_eff")}.get(column.section_class, ("A", "W_pl"))
    calc.add("M_Rk", f"{modulus}·f_y", column.My_Rk, "kNm")
    _lateral_torsional(calc, check)
    if math.isfinite(min(column.Ncr_y, column.Ncr_z)):
        calc.add("N_Rk", f"{area}·f_y", column.N_Rk, "kN")
        _flexural(calc, "y", "in the plane", column.Ncr_y, column.curves.y, column.chi_y)
        _flexural(calc, "z", "out of the plane or in twist", column.Ncr_z, column.curves.z, column.chi_z)
        calc.add("N_b,Rd", "min({χ_y}, {χ_z})·{N_Rk}/{γ_M1}", column.Nb_Rd, "kN")
    if math.isfinite(check.F_Rd):
        if check.actions != DesignForces():
            _utilisation(calc, column, check.actions)
        calc.add("F_b,Rd", "the growing load at a utilisation of 1", check.F_Rd, "kN")
    return calc.lines


def _reduction(calc: Calculation, axis: str, curve: Curve, chi: float, rolled: bool = False) -> None:
    alpha, slender, phi = (f"{{{symbol}_{axis}}}" for symbol in "αλΦ")
    plateau, beta = (STOCKY, 0.75) if rolled else (0.2, 1.0)
    square, value = ("0.75·" if rolled else "") + slender + "²", calc.known[f"λ_{axis}"]
    calc.add(f"α_{axis}", f"curve {curve}", IMPERFECTION[curve])
    calc.add(
        f"Φ_{axis}",
        f"(1 + {alpha}·({slender} − {plateau}) + {square})/2",
        (1 + IMPERFECTION[curve] * (value - plateau) + beta * value**2) / 2,
    )
    bounds = f"1, 1/{slender}²" if rolled else "1"
    calc.add(f"χ_{axis}", f"min(1/({phi} + √({phi}² − {square})), {bounds})", chi)


def _lateral_torsional(calc: Calculation, check: MemberCheck) -> None:
    column, chi = check.column, "{χ_LT}"
    slender, curve = column.slenderness_LT, column.curve_LT
    if math.isfinite(column.Mcr):
        calc.add("M_cr", _EIGENVALUE.format("moment"), column.Mcr, "kNm")
        calc.add("λ_LT", "√({M_Rk}/{M_cr})", slender)
    if slender <= STOCKY:
        reason = f"λ_LT is at most {STOCKY}" if slender else "no lateral-torsional buckling under these loads"
        calc.add("χ_LT", reason, 1.0)
    elif column.kc is None:
        _reduction(calc, "LT", curve, column.chi_LT)
    else:
        _reduction(calc, "LT", curve, rolled_reduction(slender, curve), rolled=True)
        calc.add("k_c", "for the shape of the moment line, 6.3.2.3 (2)", column.kc)
        calc.add("f", "min(1 − (1 − {k_c})·(1 − 2·({λ_LT} − 0.8)²)/2, 1)", modification(slender, column.kc))
        calc.add("χ_LT,mod", "min({χ_LT}/{f}, 1, 1/{λ_LT}²)", column.chi_LT)
        chi = "{χ_LT,mod}"
    calc.add("M_b,Rd", chi + "·{M_Rk}/{γ_M1}", column.Mb_Rd, "kNm")


def _flexural(calc: Calculation, axis: str, way: str, critical: float, curve: Curve, chi: float) -> None:
    calc.add(f"N_cr,{axis}", _EIGENVALUE.format(f"force {way}"), critical, "kN")
    calc.add(f"λ_{axis}", f"√({{N_Rk}}/{{N_cr,{axis}}})", slenderness(calc.known["N_Rk"], critical))
    _reduction(calc, axis, curve, chi)


def _utilisation(calc: Calculation, column: BeamColumn, actions: DesignForces) -> None:
    add_actions(calc, actions, "the largest along the elastic beam")
    if actions.Mz:
        calc.add("M_z,Rd", "the resistance about z, over γ_M1", column.Mz_Rk / column.gamma_M1, "kNm")
    moments = ("y", "|{M_Ed}|/{M_b,Rd}", actions.My), ("z", "|{M_z,Ed}|/{M_z,Rd}", actions.Mz)
    ratios = {axis: ratio for axis, ratio, moment in moments if moment}
    if not (actions.N and ratios) or column.Nb_Rd < -actions.N:
        terms = ["|{N_Ed}|/{N_b,Rd}", *ratios.values()] if actions.N else list(ratios.values())
        calc.add("utilisation", " + ".join(terms), column.utilisation(actions))
        return
    if actions.My:
        calc.add("C_my", "Table B.3, between the supports", column.Cmy)
        calc.add("C_mLT", "Table B.3, between the lateral holds", column.CmLT)
    for pair, factor in zip(("yy", "yz", "zy", "zz"), column.interaction_factors(-actions.N), strict=True):
        if pair[1] in ratios:
            calc.add(f"k_{pair}", "Annex B", factor)
    for axis, value in zip("yz", column.interaction(actions), strict=True):
        bending = "".join(f" + {{k_{axis}{about}}}·{ratio}" for about, ratio in ratios.items())
        calc.add(f"η_{axis}", f"|{{N_Ed}}|·{{γ_M1}}/({{χ_{axis}}}·{{N_Rk}}){bending}", value)
    alone = f", {ratios['y']}" if actions.My else ""
    calc.add("utilisation", f"max({{η_y}}, {{η_z}}{alone})", column.utilisation(actions))
