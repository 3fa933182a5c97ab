"""The picture of cyclic coupons under the law that was fitted to them."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from fem.coupon.cyclic_fitting import CyclicTest
from fem.materials.material import Material
from postprocess.present.style import PALETTE, figure, house_style
from postprocess.writing.files import replacing
from postprocess.writing.text import plot_label

_DRAWN = 40  # points of each leg of the law


def write_cycles_plot(
    path: Path, material: Material, records: Sequence[tuple[str, CyclicTest, bool]]
) -> None:
    """For each (name, test, fitted) the loops, and beside them the stress over the strain travelled."""
    with house_style():
        drawn = figure(3.8 * len(records), 11)
        rows = drawn.subplots(len(records), 2, squeeze=False)
        for (loops, history), (name, test, fitted) in zip(rows, records, strict=True):
            legs = (np.linspace(*ends, _DRAWN + 1)[1:] for ends in pairwise(test.strain[test.turns]))
            strain = np.concatenate([test.strain[:1], *legs])
            turns = np.arange(0, len(strain), _DRAWN)
            stress = CyclicTest(strain, np.full(len(strain), test.stress[0]), turns).predicted(material)
            error = test.errors(material)[0]
            label = f"{'fitted' if fitted else 'predicted'}, off by {error:.1f} MPa"
            for x, y, style in (
                (test.strain, test.stress, {"color": "#b5b5b5", "linewidth": 3, "label": "record"}),
                (strain, stress, {"color": PALETTE[0 if fitted else 1], "linewidth": 1, "label": label}),
            ):
                loops.plot(100 * x, y, **style)
                history.plot(100 * np.cumsum(np.abs(np.diff(x, prepend=x[0]))), y, **style)
            loops.set(title=plot_label(name), xlabel="true strain, %", ylabel="true stress, MPa")
            history.set(xlabel="strain travelled, %")
            history.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
        with replacing(path) as scratch:
            drawn.savefig(scratch, dpi=130)
