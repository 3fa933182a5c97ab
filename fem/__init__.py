"""Mechanics on arrays: materials, beam theory and the solid model."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

# Each package asks for itself: importing a shared check could already run the user's file.
for _name in ("meshes",):
    _file = getattr(find_spec(_name), "origin", None)
    if _file and Path(_file).parent != Path(__file__).parent.with_name(_name):
        raise ImportError(f'{_file} hides the package "{_name}" of plastibeam; give yours another name')

from meshes.lazy import lazy_exports  # noqa: E402

if TYPE_CHECKING:
    from fem.materials.chaboche import Chaboche
    from fem.materials.hardening import Flow
    from fem.materials.laws import (
        Bilinear,
        Elastic,
        HardeningLaw,
        Ideal,
        Ludwik,
        Multilinear,
        Power,
        RambergOsgood,
        Trilinear,
        YunGardner,
    )
    from fem.materials.material import Material
    from fem.materials.two_stage import TwoStage
    from fem.presets import Beam, Load, hand_calculation
    from fem.section.capacity import at_edge_strain, elastic_moment, plastic_moment
    from fem.section.fibre_section import fibre_section
    from fem.section.moment_curvature import moment_curvature
    from fem.section.properties import section_properties
    from fem.section.secant import secant_iterations
else:
    __getattr__, __dir__ = lazy_exports(
        __name__,
        {
            "fem.section.capacity": "at_edge_strain elastic_moment plastic_moment",
            "fem.section.fibre_section": "fibre_section",
            "fem.section.moment_curvature": "moment_curvature",
            "fem.section.properties": "section_properties",
            "fem.section.secant": "secant_iterations",
            "fem.materials.chaboche": "Chaboche",
            "fem.materials.hardening": "Flow",
            "fem.materials.laws": (
                "Bilinear Elastic HardeningLaw Ideal Ludwik Multilinear Power RambergOsgood Trilinear "
                "YunGardner"
            ),
            "fem.materials.material": "Material",
            "fem.materials.two_stage": "TwoStage",
            "fem.presets": "Beam Load hand_calculation",
        },
    )

__all__ = [
    "Beam",
    "Bilinear",
    "Chaboche",
    "Elastic",
    "Flow",
    "HardeningLaw",
    "Ideal",
    "Load",
    "Ludwik",
    "Material",
    "Multilinear",
    "Power",
    "RambergOsgood",
    "Trilinear",
    "TwoStage",
    "YunGardner",
    "at_edge_strain",
    "elastic_moment",
    "fibre_section",
    "hand_calculation",
    "moment_curvature",
    "plastic_moment",
    "secant_iterations",
    "section_properties",
]
