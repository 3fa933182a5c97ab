"""VTU files of the whole beam, and the PVD file that lists them for ParaView."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

import meshio
import numpy as np

from meshes.arrays import Floats
from postprocess.read.fields import WholeBeam
from postprocess.writing.files import replacing, write_text


def write_vtu(path: Path, beam: WholeBeam, point_data: Mapping[str, Floats]) -> None:
    """Write the undeformed mesh with nodal fields, such as `vars(beam.fields(values))`, in 32 bits."""
    mesh = meshio.Mesh(
        beam.points.astype(np.float32),
        [("hexahedron20", beam.cells.astype(np.int32))],
        point_data={name: values.astype(np.float32) for name, values in point_data.items()},
        cell_data={"part": [beam.parts.astype(np.int8)]},
    )
    with replacing(path) as partial:
        meshio.vtu.write(str(partial), mesh, compression=None)


def write_pvd(path: Path, files: Sequence[tuple[float, str]]) -> None:
    """List (time, file name relative to the PVD file)."""
    rows = "".join(f'    <DataSet timestep="{time:g}" file="{escape(name)}"/>\n' for time, name in files)
    write_text(
        path,
        f'<VTKFile type="Collection" version="0.1">\n  <Collection>\n{rows}  </Collection>\n</VTKFile>\n',
    )
