"""The lines of a calculation sheet: a symbol, its formula, the numbers put in, and the result."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from fem.design.resistance import (
    DesignForces,
    ElasticResistance,
    PlasticResistance,
    has_upright_web,
    is_plain_I,
    sheared_throughout,
)
from fem.design.section_checks import SHAPE_FACTOR_CAP, Check, Design
from fem.messages.numbers import digits
from fem.messages.units import Units
from fem.section.axes import on_its_side, unturned
from fem.section.properties import section_properties
from meshes.geometry.shapes import Channel, Circle, HollowRectangle, IShape, Rectangle, Shape, Tube
from postprocess.assess.section import SectionAnalysis

_SYMBOL = re.compile(r"\{(.+?)\}")
_GIVEN_IN = {"A": "mm²", "W": "mm³", "I": "mm⁴", "f": "MPa", "N": "kN", "M": "kNm", "γ": "", "ε": ""}
"""The unit of what a calculation starts from, by its first letter; all else is a length."""


@dataclass(frozen=True)
class SheetLine:
    """`value` is in N and mm, and is shown in `unit`. `rule` has each of its `inputs` as {symbol}.

    A rule without any is a remark, and "_" starts a subscript.
    """

    symbol: str
    rule: str
    value: float
    unit: str
    inputs: Mapping[str, tuple[float, str]]

    @property
    def formula(self) -> str:
        return _SYMBOL.sub(r"\1", self.rule)

    def numbers(self, units: Units) -> str:
        """The rule with its numbers put in, in units that need no factors."""

        def put_in(match: re.Match[str]) -> str:
            value, unit = self.inputs[match[1]]
            text = digits(value / units.coherent_size(unit))
            return f"({text})" if text.startswith("−") or "·" in text else text

        return _SYMBOL.sub(put_in, self.rule) if self.inputs else ""


class Calculation:
    """A calculation in progress: each result can be put into the formulas after it."""

    def __init__(self, **known: float) -> None:
        self.known = known
        self.lines: list[SheetLine] = []

    def add(self, symbol: str, rule: str, value: float, unit: str = "") -> None:
        units = {line.symbol: line.unit for line in self.lines}
        inputs = {
            name: (self.known[name], units.get(name, _GIVEN_IN.get(name[0], "mm")))
            for name in _SYMBOL.findall(rule)
        }
        self.lines.append(SheetLine(symbol, rule, value, unit, inputs))
        self.known[symbol] = value


def _closed_forms(shape: Shape, axis: float) -> tuple[str, str, str] | None:
    """A, I and Wpl as handbooks give them."""
    shape, axis = unturned(shape, axis)
    about_y = axis % 180 == 0
    if isinstance(shape, Rectangle):
        across, deep = ("{b}", "{h}") if about_y else ("{h}", "{b}")
        return "{b}·{h}", f"{across}·{deep}³/12", f"{across}·{deep}²/4"
    if isinstance(shape, Circle):
        return "π·{d}²/4", "π·{d}⁴/64", "{d}³/6"
    if isinstance(shape, Tube):
        return "π·({d} − {t})·{t}", "π·({d}⁴ − ({d} − 2·{t})⁴)/64", "({d}³ − ({d} − 2·{t})³)/6"
    if not (isinstance(shape, IShape) and is_plain_I(shape)):
        return None
    if about_y:
        plates = "({b}·{h}³ − ({b} − {t_w})·{h_w}³)/12", "{b}·{t_f}·({h} − {t_f}) + {t_w}·{h_w}²/4"
        arm = "({h_w} − 0.4467·{r})"
    else:
        plates = "(2·{t_f}·{b}³ + {h_w}·{t_w}³)/12", "{t_f}·{b}²/2 + {h_w}·{t_w}²/4"
        arm = "({t_w} + 0.4467·{r})"
    fillets = " + (4 − π)·{r}²", f" + 0.0302·{{r}}⁴ + 0.2146·{{r}}²·{arm}²", f" + 0.4292·{{r}}²·{arm}"
    area, inertia, modulus = ("2·{b}·{t_f} + {h_w}·{t_w}", *plates)
    return (
        (area + fillets[0], inertia + fillets[1], modulus + fillets[2])
        if shape.r
        else (area, inertia, modulus)
    )


def has_closed_forms(analysis: SectionAnalysis) -> bool:
    """Whether the properties come from formulas, and not from a table of bands."""
    return analysis.section.angle % 90 == 0 and _closed_forms(analysis.shape, 0.0) is not None


def _start(shape: Shape, **known: float) -> Calculation:
    sizes = {{"tw": "t_w", "tf": "t_f"}.get(name, name): value for name, value in shape.dimensions}
    if isinstance(base := unturned(shape)[0], IShape | Channel):
        sizes["h_w"] = base.web_height
    return Calculation(**sizes, A=section_properties(shape).area, **known)


def property_lines(analysis: SectionAnalysis) -> list[SheetLine]:
    """The properties about the axis of the moment."""
    shape, about = analysis.shape, analysis.about_axis
    calc = _start(shape)
    forms = _closed_forms(shape, analysis.section.angle) if has_closed_forms(analysis) else None
    if forms and isinstance(base := unturned(shape)[0], IShape):
        calc.add("h_w", "{h} − 2·{t_f}", base.web_height, "mm")
    area, inertia, modulus = forms or ("Σ A_i", "Σ (I_i + A_i·v_i²)", "Σ A_i·|v_i − v_pl|")
    calc.add("A", area, analysis.properties.area, "mm²")
    calc.add("I", inertia, about.inertia, "mm⁴")
    calc.add("e", "from the centroid to the farther edge", max(-about.top, about.bottom), "mm")
    calc.add("W_el", "{I}/{e}", about.Wel, "mm³")
    if not forms:
        calc.add("v_pl", "the level that halves the area", about.plastic_axis, "mm")
    calc.add("W_pl", modulus, about.Wpl, "mm³")
    calc.add("α_pl", "{W_pl}/{W_el}", about.Wpl / about.Wel)
    calc.add("τ_1", "the peak of S/(I·b): shear stress per unit of force", analysis.shear.peak, "1/mm²")
    if math.isfinite(analysis.shear.web_area):
        calc.add("A_w", "the area that yields in shear", analysis.shear.web_area, "mm²")
        calc.add("α_V", "{τ_1}·{A_w}", analysis.shear.shape_factor)
    return calc.lines


def capacity_lines(analysis: SectionAnalysis) -> list[SheetLine]:
    """Characteristic resistances, and the stress under the forces applied."""
    section, about = analysis.section, analysis.about_axis
    calc = _start(analysis.shape, f_y=section.material.fy, W_el=about.Wel, W_pl=about.Wpl, I=about.inertia)
    calc.known |= {
        "N": analysis.axial_force,
        "M": analysis.moment or 0.0,
        "v_1": about.top,
        "v_2": about.bottom,
    }
    plain = not (section.free or section.grading or section.initial_stress)
    if math.isfinite(section.squash_load):
        calc.add("N_pl", "∫ f_y dA" if section.grading else "{A}·{f_y}", section.squash_load, "kN")
        first_yield = "{W_el}·{f_y}" if analysis.by_formula and plain else "the first fibre reaches f_y"
        calc.add("M_el", first_yield, analysis.M_el, "kNm")
        stress_block = "{W_pl}·{f_y}" if analysis.by_formula else "∫ ±f_y·v dA with ∫ ±f_y dA = N"
        calc.add("M_pl", stress_block, analysis.M_pl, "kNm")
    if analysis.moment is not None or analysis.axial_force:
        for name, edge, stress in zip(
            ("σ_min", "σ_max"), ("v_1", "v_2"), analysis.elastic_stress, strict=True
        ):
            calc.add(
                name, f"{{N}}/{{A}} + {{M}}·{{{edge}}}/{{I}}" if plain else "E·ε, elastic", stress, "MPa"
            )
    if (response := analysis.under_moment) is not None:
        calc.add("κ", "from ∫ σ·v dA = M, with the law", float(response.curvature[0]), "1/m")
    return calc.lines


def hardening_lines(analysis: SectionAnalysis) -> list[SheetLine]:
    """The moment at the edge strain."""
    about, response = analysis.about_axis, analysis.at_edge
    calc = Calculation(ε_edge=analysis.edge_strain, M_pl=analysis.M_pl)
    if analysis.section.free:
        calc.add("κ", "at which the most strained corner reaches ε_edge", float(response.curvature[0]), "1/m")
    else:
        axis = analysis.neutral_axis(response)
        calc.add("v_0", "the neutral axis, from ∫ σ dA = N", axis, "mm")
        calc.add("e", "from there to the farther edge", max(axis - about.top, about.bottom - axis), "mm")
        calc.add("κ", "{ε_edge}/{e}", float(response.curvature[0]), "1/m")
    calc.add("M_edge", "∫ σ(ε)·v dA", analysis.M_edge, "kNm")
    if math.isfinite(gain := analysis.gain(analysis.M_edge)):
        calc.add("gain", "{M_edge}/{M_pl} − 1", gain, "%")
    if analysis.M_solid is not None:
        calc.add("M_solid", "a slice of solid elements under end rotation", analysis.M_solid, "kNm")
        calc.add("difference", "{M_solid}/{M_edge} − 1", analysis.M_solid / analysis.M_edge - 1, "%")
    return calc.lines


def add_actions(calc: Calculation, actions: DesignForces, source: str) -> None:
    """Those that are not zero; Mz is always given."""
    for symbol, origin, value, unit in (
        ("N_Ed", source, actions.N, "kN"),
        ("M_z,Ed", "given", actions.Mz, "kNm"),
        ("M_Ed", source, actions.My, "kNm"),
        ("V_Ed", source, actions.V, "kN"),
    ):
        if value:
            calc.add(symbol, origin, value, unit)


def design_lines(design: Design, check: Check) -> list[SheetLine]:
    """One method, from the design strength to the utilisation."""
    p, actions = section_properties(design.shape), check.actions
    calc = _start(
        design.shape, f_y=design.fy, γ_M=design.code.gamma_M, W_el=p.Wel_y, W_pl=p.Wpl_y, A_v=design.Av
    )
    calc.add("f_yd", "{f_y}/{γ_M}", design.fyd, "MPa")
    source = "given" if check.F_Rd is None else "the largest along the beam"
    add_actions(calc, actions, source)
    if math.isfinite(design.Vb_Rd) and design.code.has_interaction:
        calc.known["γ_M1"] = gamma = design.code.gamma_M1
        calc.add("V_b,Rk", "shear buckling of the web alone, EN 1993-1-5, 5.2", design.Vb_Rd * gamma, "kN")
        calc.add("V_b,Rd", "{V_b,Rk}/{γ_M1}", design.Vb_Rd, "kN")
    if isinstance(check.resistance, ElasticResistance):
        _elastic_lines(calc, design, check, check.resistance)
    else:
        _plastic_lines(calc, design, check, check.resistance)
    if check.F_Rd is not None and not check.moment_per_force:
        calc.add("F_Rd", "the growing load at a utilisation of 1", check.F_Rd, "kN")
    elif check.F_Rd is not None and check.moment_per_force:
        line = "at collapse" if check.method == "plastic-plastic" else "of the elastic beam"
        calc.add("m", f"the largest moment {line}, per unit of load", check.moment_per_force, "mm")
        bending_governs = math.isclose(check.F_Rd * check.moment_per_force, check.M_Rd, rel_tol=1e-5)
        rule = "{M_Rd}/{m}" if bending_governs else "the load at a utilisation of 1, with the other forces"
        calc.add("F_Rd", rule, check.F_Rd, "kN")
    return calc.lines


def _elastic_lines(calc: Calculation, design: Design, check: Check, resistance: ElasticResistance) -> None:
    actions = check.actions
    bending_alone = not (actions.N or actions.Mz or actions.V or section_properties(design.shape).Iyz)
    buckled = check.M_Rd < resistance.My
    rule = "what a buckling web leaves, EN 1993-1-5, 7.1" if buckled else "at which σ_v reaches f_yd"
    calc.add("M_Rd", "{W_el}·{f_yd}" if bending_alone else rule, check.M_Rd, "kNm")
    if actions != DesignForces():
        simple = actions.My and not (actions.N or actions.Mz or section_properties(design.shape).Iyz)
        calc.add(
            "σ",
            "|{M_Ed}|/{W_el}" if simple else "the largest from N, M_y and M_z",
            resistance.normal_stress,
            "MPa",
        )
        if actions.V:
            calc.add("τ", "the largest V·S/(I·b)", resistance.shear_stress, "MPa")
        calc.add("σ_v", "the largest √(σ² + 3·τ²) over the depth", resistance.equivalent_stress, "MPa")
        rule = "{σ_v}/{f_yd}"
        if actions.V and math.isfinite(design.Vb_Rd):
            bending = ", |{M_Ed}|/{M_Rd}" if actions.My and abs(actions.V) > design.Vb_Rd / 2 else ""
            rule = f"max({rule}, |{{V_Ed}}|/{{V_b,Rd}}{bending})"
        calc.add("utilisation", rule, check.utilisation)


def _plastic_lines(calc: Calculation, design: Design, check: Check, resistance: PlasticResistance) -> None:
    shape, actions = design.shape, check.actions
    symmetric = shape.symmetric_in_y or shape.symmetric_in_z
    calc.add(
        "M_pl,Rd", "{W_pl}·{f_yd}" if symmetric else "the stress block, free sideways", resistance.My, "kNm"
    )
    if design.code.has_interaction:
        rule = "{A_v}·{f_yd}/√3" if math.isinf(design.Vb_Rd) else "min({A_v}·{f_yd}/√3, {V_b,Rd})"
        calc.add("V_Rd", rule, resistance.V, "kN")
    left = "{M_pl,Rd}"
    if resistance.rho:
        calc.add("ρ", "min(2·|{V_Ed}|/{V_Rd} − 1, 1)²", resistance.rho)
        calc.add("M_V,Rd", _shear_rule(shape), resistance.My_V, "kNm")
        left = "{M_V,Rd}"
    elif actions.V:
        calc.add("ρ", "shear is at most half of V_Rd", 0.0)
    if actions.N:
        _axial_lines(calc, shape, resistance, left)
        left = "{M_N,Rd}"
    if check.cap < 1:
        calc.add("M_el,Rd", "at first yield", check.cap * resistance.My / SHAPE_FACTOR_CAP, "kNm")
        left += f"·{SHAPE_FACTOR_CAP}·{{M_el,Rd}}/{{M_pl,Rd}}"
    calc.add("M_Rd", left, check.M_Rd, "kNm")
    if actions.Mz:
        calc.add("M_z,Rd", "likewise about z", check.Mz_Rd, "kNm")
    if actions != DesignForces():
        calc.add("utilisation", _utilisation_rule(actions, resistance), check.utilisation)


def _shear_rule(shape: Shape) -> str:
    if is_plain_I(shape):
        return "({W_pl} − {ρ}·({h_w}·{t_w})²/(4·{t_w}))·{f_yd}"
    if isinstance(shape, HollowRectangle):
        return "({W_pl} − {ρ}·min({A_v}²/(8·{t}), {W_pl}))·{f_yd}"
    if has_upright_web(shape):
        return "M_pl,Rd of a web thinned by ρ"
    return (
        "(1 − {ρ})·{M_pl,Rd}" if sheared_throughout(shape) else "M_pl,Rd with (1 − ρ)·f_yd in the shear area"
    )


def _axial_lines(calc: Calculation, shape: Shape, resistance: PlasticResistance, moment: str) -> None:
    after_shear = "of the section that shear leaves"
    calc.add("n", f"N_Ed/N_pl,Rd {after_shear}" if resistance.rho else "|{N_Ed}|/({A}·{f_yd})", resistance.n)
    if resistance.n >= 1:
        rule = "the axial force leaves none"
    elif resistance.a is not None:
        flanges = "2·{b}·{t}" if isinstance(shape, HollowRectangle) else "2·{b}·{t_f}"
        webs = f"the webs' share {after_shear}" if resistance.rho else f"min(({{A}} − {flanges})/{{A}}, 0.5)"
        calc.add("a", webs, resistance.a)
        weak = "·(1 − (max({n} − {a}, 0)/(1 − {a}))²)"
        rule = moment + (weak if on_its_side(shape) else "·min((1 − {n})/(1 − {a}/2), 1)")
    elif isinstance(shape, Rectangle | Tube):
        rule = moment + ("·(1 − {n}^1.7)" if isinstance(shape, Tube) else "·(1 − {n}²)")
    else:
        rule = "the stress block that carries N_Ed"
    calc.add("M_N,Rd", rule, resistance.My_N, "kNm")


def _utilisation_rule(actions: DesignForces, resistance: PlasticResistance) -> str:
    about_y, about_z = "|{M_Ed}|/{M_Rd}", "|{M_z,Ed}|/{M_z,Rd}"
    alpha, beta = map(digits, resistance.exponents)
    terms = (
        (actions.My, about_y),
        (actions.Mz, about_z),
        (actions.My and actions.Mz, f"({about_y})^{alpha} + ({about_z})^{beta}"),
        (actions.V, "|{V_Ed}|/{V_Rd}"),
        (actions.N, "{n}"),
    )
    used = [term for acts, term in terms if acts]
    return used[0] if len(used) == 1 else f"max({', '.join(used)})"
