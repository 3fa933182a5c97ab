"""The lines of the calculation sheet for the buckling of the member and the crippling of its web."""

import math

from fem.design.local_buckling import REFERENCE_E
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
from fem.design.web_check import WebCheck
from postprocess.present.section.sheet_lines import Calculation, SheetLine, add_actions

_EIGENVALUE = "elastic critical {}, by thin-walled beam theory"


def member_lines(check: MemberCheck) -> list[SheetLine]:
    """EN 1993-1-1, 6.3, from the critical loads to the utilisation."""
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


def web_lines(check: WebCheck, fy: float) -> list[SheetLine]:
    """EN 1993-1-5, 6 and 7.2, at the place that governs."""
    place = check.worst
    found, web = place.resistance, place.resistance.web
    calc = Calculation(f_y=fy, γ_M1=check.gamma_M1, h_w=web.hw, t_w=web.tw, b_f=web.bf, t_f=web.tf)
    calc.add("E", "of the standard", REFERENCE_E, "MPa")
    calc.add("s_s", "the stiff bearing, at most h_w", found.ss, "mm")
    lengths = ["{s_s} + 2·{t_f}·(1 + √({m_1} + {m_2}))"]
    if found.kind == "c":
        calc.add("c", "from the bearing to the end of the beam", found.c, "mm")
        calc.add("k_F", "min(2 + 6·({s_s} + {c})/{h_w}, 6)", found.kF)
        calc.add("l_e", "min({k_F}·{E}·{t_w}²/(2·{f_y}·{h_w}), {s_s} + {c})", found.le, "mm")
        lengths += ["{l_e} + {t_f}·√({m_1}/2 + ({l_e}/{t_f})² + {m_2})", "{l_e} + {t_f}·√({m_1} + {m_2})"]
    elif math.isfinite(found.panel):
        calc.add("a", "between the stiffeners", found.panel, "mm")
        calc.add("k_F", ("6" if found.kind == "a" else "3.5") + " + 2·({h_w}/{a})²", found.kF)
        lengths.append("{a}")
    else:
        calc.add("k_F", f"type ({found.kind}), without stiffeners on both sides", found.kF)
    calc.add("F_cr", "0.9·{k_F}·{E}·{t_w}³/{h_w}", found.F_cr, "kN")
    calc.add("m_1", "{b_f}/{t_w}", found.m1)
    calc.add("m_2", "0.02·({h_w}/{t_f})²" if found.m2 else "λ_F is at most 0.5", found.m2)
    calc.add("l_y", f"min({', '.join(lengths)})" if lengths[1:] else lengths[0], found.ly, "mm")
    calc.add("λ_F", "√({l_y}·{t_w}·{f_y}/{F_cr})", found.slenderness)
    calc.add("χ_F", "min(0.5/{λ_F}, 1)", found.chi)
    webs = f"{web.count}·" if web.count > 1 else ""
    calc.add("F_Rd", webs + "{χ_F}·{l_y}·{t_w}·{f_y}/{γ_M1}", place.F_Rd, "kN")
    if check.loaded:
        calc.add("F_Ed", "on the elastic beam", place.F_Ed, "kN")
        calc.add("η_1", "the normal stress there over f_yd, with the elastic modulus", place.eta_1)
        calc.add("utilisation", "max({F_Ed}/{F_Rd}, ({F_Ed}/{F_Rd} + 0.8·{η_1})/1.4)", place.utilisation)
    calc.add("F_w,Rd", "the growing load at a utilisation of 1", check.F_Rd, "kN")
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
