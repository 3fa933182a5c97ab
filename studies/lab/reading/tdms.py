"""National Instruments' TDMS files: each group of channels is a sheet, and each sample a line."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import numpy as np

from meshes.arrays import Floats
from meshes.errors import InputError

TDMS_MARK = b"TDSm"
_FEW = 10  # so short a channel holds a setting or a dimension, not a record


@dataclass(frozen=True, eq=False)
class ChannelGroup:
    """`values` is (samples, channels), and `properties` holds the name and value of each as text."""

    name: str
    properties: list[list[str]]
    names: list[str]
    units: list[str]
    values: Floats
    notes: tuple[str, ...]


def read_groups(data: bytes, check_cells: Callable[[int], None]) -> list[ChannelGroup]:
    """The groups that have numeric channels, scaled as the file says."""
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.ERROR)  # its one warning that matters becomes a note
    try:
        with TdmsFile.open(BytesIO(data)) as file:
            cut = ["The file is cut short; what is complete was read"]
            cut *= file.file_status.incomplete_final_segment
            groups = []
            for group in file.groups():
                if channels := [c for c in group.channels() if len(c) and c.dtype.kind in "iuf"]:
                    check_cells(len(channels) * max(map(len, channels)))
                    values, notes = _side_by_side(channels)
                    properties = [[str(k), str(v)] for k, v in (file.properties | group.properties).items()]
                    names, units = [c.name for c in channels], [_unit(c) for c in channels]
                    groups.append(ChannelGroup(group.name, properties, names, units, values, (*cut, *notes)))
            return groups
    except InputError:
        raise
    except Exception as error:  # npTDMS has no error class of its own
        raise InputError(f"not a readable TDMS file ({error}); save it again, or export it as text") from None


def _unit(channel: Any) -> str:
    return str(channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription") or "")


def _side_by_side(channels: Sequence[Any]) -> tuple[Floats, list[str]]:
    """All at the times of the longest channel: readings in one row must belong together."""
    longest = max(channels, key=len)
    values, notes = np.full((len(longest), len(channels)), np.nan), []
    for column, channel in enumerate(channels):
        readings = np.asarray(channel[:], float)
        steps = [c.properties.get("wf_increment") for c in (channel, longest)]
        if len(channel) > _FEW and all(steps) and steps[0] != steps[1]:
            own, wanted = (
                c.properties.get("wf_start_offset", 0.0) + step * np.arange(len(c))
                for c, step in zip((channel, longest), steps, strict=True)
            )
            values[:, column] = np.interp(wanted, own, readings, left=np.nan, right=np.nan)
            notes.append(f"{channel.name!r} was interpolated to the times of {longest.name!r}")
        elif all(steps) or not _FEW < len(channel) < 0.95 * len(longest):
            values[: len(channel), column] = readings
        else:
            notes.append(f"{channel.name!r} is left empty: it has fewer samples, and their times are unknown")
    return np.where(np.isfinite(values), values, np.nan), notes
