# The public names. Each is imported on first use, so that the command starts at once.

from .materials.chaboche import Chaboche as Chaboche
from .materials.hardening import Flow as Flow
from .materials.laws import Bilinear as Bilinear
from .materials.laws import Elastic as Elastic
from .materials.laws import HardeningLaw as HardeningLaw
from .materials.laws import Ideal as Ideal
from .materials.laws import Ludwik as Ludwik
from .materials.laws import Multilinear as Multilinear
from .materials.laws import Power as Power
from .materials.laws import RambergOsgood as RambergOsgood
from .materials.laws import Trilinear as Trilinear
from .materials.laws import YunGardner as YunGardner
from .materials.material import Material as Material
from .materials.two_stage import TwoStage as TwoStage
from .presets import Beam as Beam
from .presets import Load as Load
from .presets import hand_calculation as hand_calculation
from .section.capacity import at_edge_strain as at_edge_strain
from .section.capacity import elastic_moment as elastic_moment
from .section.capacity import plastic_moment as plastic_moment
from .section.fibre_section import fibre_section as fibre_section
from .section.moment_curvature import moment_curvature as moment_curvature
from .section.properties import section_properties as section_properties
from .section.secant import secant_iterations as secant_iterations
