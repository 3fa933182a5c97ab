"""A run's VTU files, reduced to what a page needs: the part that was modelled, within a size in bytes."""

import base64
import mmap
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from meshes.arrays import Floats, Ints
from meshes.meshing.hexahedra import REFERENCE_NODES

FEWEST = 8  # files; the midside nodes go before more of them do
_TYPES: dict[str, tuple[str, int]] = {
    "Points": ("<f4", 3),
    "connectivity": ("<i4", 20),
    "part": ("i1", 1),
    "displacement": ("<f4", 3),
}
_HEADER = 4  # bytes that give an array's length


def read_arrays(path: Path, names: Sequence[str], rows: int | None = None) -> list[NDArray[Any]]:
    """The first rows of some arrays, each (rows, components). A damaged file raises a ValueError.

    This knows only the layout of `write_vtu`. A general reader decodes the mesh and the mirrored copies
    again for every step, which takes longer than all else on the page.
    """
    found = []
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        starts = _array_starts(text)
        for name in names:
            if name not in starts:
                raise ValueError(f"{path} has no {name}")
            (start, size), (kind, width) = starts[name], _TYPES.get(name, ("<f4", 1))
            size = size if rows is None else rows * width * np.dtype(kind).itemsize
            data = base64.b64decode(text[start : start + _in_base64(_HEADER + size)], validate=True)
            found.append(
                np.frombuffer(data, kind, size // np.dtype(kind).itemsize, _HEADER).reshape(-1, width)
            )
    return found


def _array_starts(text: mmap.mmap) -> dict[str, tuple[int, int]]:
    """Where the text of each array starts, and its length in bytes. It leaps from one to the next."""
    starts, at = {}, 0
    while (at := text.find(b' Name="', at)) >= 0:
        start = text.find(b'format="binary">', at) + len('format="binary">')
        start += len(lead := text[start : start + 10]) - len(lead.lstrip())
        size = int.from_bytes(base64.b64decode(text[start : start + 8], validate=True)[:_HEADER], "little")
        end = start + _in_base64(_HEADER + size)
        if start < at or not text[end : end + 20].lstrip().startswith(b"</DataArray>"):
            raise ValueError("an array is cut short or not in plain binary")
        starts[text[at:start].split(b'"')[1].decode()], at = (start, size), end
    return starts


def _in_base64(size: int) -> int:
    return 4 * -(-size // 3)


@dataclass(frozen=True, eq=False)
class ModelledPart:
    """The mesh that gives the whole beam when it is reflected in each of `mirrors`: an axis and a place.

    `nodes` are the rows of the files that it has, `points` (nodes, 3) their coordinates, and `cells`
    (elements, 20 or 8) count within those. `nominal` is set if the points include an imperfection.
    """

    nodes: Ints
    points: Floats
    cells: Ints
    parts: Ints
    mirrors: tuple[tuple[int, float], ...]
    nominal: Floats | None = None

    @classmethod
    def read(cls, path: Path, symmetry: Sequence[str] = ()) -> Self:
        """`WholeBeam` puts the modelled nodes and cells before their images."""
        points, cells, parts = read_arrays(path, ("Points", "connectivity", "part"))
        middle = (points.min(axis=0).astype(float) + points.max(axis=0)) / 2
        mirrors = tuple((axis, float(middle[axis])) for axis in ("xy".index(plane[0]) for plane in symmetry))
        cells = cells[: len(cells) // 2 ** len(mirrors)]
        nodes = np.arange(cells.max() + 1)
        return cls(nodes, points[nodes], cells, parts[: len(cells), 0], mirrors)

    def straightened(self, x: float) -> Self:
        """With the perfect beam, in which gauges are placed: the section at x, extruded.

        The files hold the imperfect one. Its bows and waves vanish at a support.
        """
        from scipy.sparse import coo_array, csgraph

        places, links = self.points[self.cells], []
        lengthwise = np.abs(places[:, [1, 3, 4], 0] - places[:, :1, 0]).argmax(axis=1)
        for axis in range(3):
            across = np.delete(REFERENCE_NODES, axis, axis=1)
            first = (across[:, None] == across).all(axis=2).argmax(axis=1)
            cells = self.cells[lengthwise == axis]
            links.append([cells.ravel(), cells[:, first].ravel()])
        start, end = np.hstack(links)
        graph = coo_array((np.ones(len(start)), (start, end)), shape=(len(self.nodes),) * 2)
        line = csgraph.connected_components(graph, directed=False)[1]
        away = self.points[:, 0] - x
        for middle in (middle for axis, middle in self.mirrors if axis == 0):
            away = np.abs(self.points[:, 0] - middle) - abs(x - middle)
        order = np.lexsort((np.abs(away), line))
        nearest = order[np.searchsorted(line[order], line)]
        return replace(self, nominal=np.column_stack([self.points[:, 0], self.points[nearest, 1:]]))

    def corners(self) -> Self:
        """Without the midside nodes, which are three quarters of all."""
        kept, cells = np.unique(self.cells[:, :8], return_inverse=True)
        return replace(
            self,
            nodes=self.nodes[kept],
            points=self.points[kept],
            cells=cells.reshape(-1, 8),
            nominal=None if self.nominal is None else self.nominal[kept],
        )

    def values(self, path: Path, names: Sequence[str]) -> Floats:
        """(nodes, 3 + names): the displacement, and these fields."""
        return np.hstack(read_arrays(path, ("displacement", *names), self.nodes[-1] + 1))[self.nodes]

    def size(self, files: int, fields: int) -> int:
        """The bytes of text that it takes with so many files of so many fields."""
        per_node = 3 + 3 * (self.nominal is not None) + files * (3 + fields)
        return _in_base64(4 * (per_node * len(self.nodes) + self.cells.size) + len(self.cells))

    def room(self, size: int, fields: int) -> int:
        """How many files fit into a size."""
        return max((size - self.size(0, fields)) // (self.size(1, fields) - self.size(0, fields)), 0)


@dataclass(frozen=True, eq=False)
class Frames:
    """The `values` of the steps or modes that are shown, by their number, and the files that failed."""

    part: ModelledPart | None
    values: Mapping[int, Floats]
    damaged: tuple[Path, ...]


def spread(numbers: Sequence[int], count: int, needed: Sequence[int] = ()) -> list[int]:
    """At most so many of the numbers: the needed ones in their order, and the rest evenly."""
    kept = [number for number in dict.fromkeys(needed) if number in numbers][:count]
    rest = [number for number in numbers if number not in kept]
    places = np.linspace(0, len(rest) - 1, min(count - len(kept), len(rest))).round().astype(int)
    return sorted([*kept, *(rest[place] for place in places)])


def read_frames(
    files: Mapping[int, Path],
    needed: Sequence[int],
    fields: Collection[str],
    size: int,
    symmetry: Sequence[str] = (),
    straight_at: float | None = None,
) -> Frames:
    """As many of the files as fit into a size, the `needed` ones first."""
    part, values, damaged = None, {}, []
    for path in files.values():
        try:
            part = ModelledPart.read(path, symmetry)
            break
        except (OSError, ValueError):
            damaged.append(path)
    if part is None:
        return Frames(None, {}, tuple(damaged))
    if straight_at is not None:
        part = part.straightened(straight_at)
    if part.room(size, len(fields)) < min(FEWEST, len(files)):
        part = part.corners()
    for number in spread(list(files), part.room(size, len(fields)), needed):
        try:
            values[number] = part.values(files[number], list(fields))
        except (OSError, ValueError):
            damaged.append(files[number])
    return Frames(part if values else None, values, tuple(dict.fromkeys(damaged)))
