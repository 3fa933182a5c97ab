"""Weighted sums of displacements: what a deck ties together, and what its gauges read."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.solid.model import SolidModel
from meshes.arrays import Floats, Ints
from postprocess.read.gauge_placement import Gauge, place
from postprocess.read.node_gradients import NodeGradients
from postprocess.read.probes import Probes

_PIECES_OF_A_BENT_GAUGE = 8

Term = tuple[int, int, float]
"""Node, axis and weight."""


class Dof(NamedTuple):
    """One displacement."""

    node: int
    axis: int


@dataclass(frozen=True, eq=False)
class Sum:
    """Σ weight·u[node, axis]. Nodes and axes count from 1, as in a deck."""

    nodes: Ints
    axes: Ints
    weights: Floats

    @classmethod
    def of(cls, model: SolidModel, weights: Floats) -> "Sum":
        """From (nodes, 3) weights, without the displacements that are held."""
        nodes, axes = np.nonzero(~model.held & (np.abs(weights) > 1e-10 * np.abs(weights).max()))
        return cls(nodes + 1, axes + 1, weights[nodes, axes])

    @classmethod
    def along(cls, model: SolidModel, axis: int, weights: Floats) -> "Sum":
        """From (nodes,) weights on one displacement; `axis` counts from 0."""
        return cls.of(model, np.outer(weights, np.eye(3)[axis]))

    def terms(self) -> list[Term]:
        return list(zip(self.nodes.tolist(), self.axes.tolist(), self.weights.tolist(), strict=True))


def gauge_sums(model: SolidModel, gauge: Gauge) -> list[list[Sum]]:
    """For each piece of a gauge, the mean ∂u/∂s along it and, in large deformation, across and normal.

    With these as (a, b, c), the gauge reads the mean of |(1 + a, b, c)| − 1 over its pieces.
    """
    placement = place(gauge, model.sections.shape_at(gauge.at[0]))
    probes = Probes.at(model, placement.points)
    frames = placement.frames * probes.mirror[:, None, :]
    gradients = NodeGradients(model, np.unique(probes.nodes))
    rows = gradients.nodes.searchsorted(probes.nodes)
    pieces, components = (_PIECES_OF_A_BENT_GAUGE, 3) if model.large_deformation else (1, 1)

    def mean(samples: Ints, component: int) -> Sum:
        pairs = frames[samples, 0, :, None] * frames[samples, component, None]
        factors = np.zeros((len(gradients.nodes), 3, 3))
        np.add.at(factors, rows[samples], probes.weights[samples, :, None, None] * pairs[:, None])
        return Sum.of(model, gradients.weights(factors) / len(samples))

    return [
        [mean(samples, component) for component in range(components)]
        for samples in np.array_split(np.arange(len(rows)), pieces)
    ]
