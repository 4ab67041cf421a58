"""Counts across lines and in zones, by `rfstrack count`."""

from __future__ import annotations

import csv
import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._program import PathLike, flags, video_flags
from ._tables import _call, _parse, _place, _save_text

# Any other column holds floats.
_TYPES: dict[str, type] = {
    **dict.fromkeys(["video", "region", "event", "class_name", "name", "cause", "part"], str),
    **dict.fromkeys(["id", "frame", "class", "part_frame", "count", "occupancy", "max_occupancy", "sequences_missing"], int),
}
# The program's note on tracks to whose frames it adds 1 unasked.
_FROM_ZERO = "counts frames from 0"


@dataclass(eq=False)
class Counts:
    """The files of `rfstrack count`, as columns that `pandas.DataFrame` takes. The sequence is called video. An empty number is -1 or NaN."""

    events: dict[str, NDArray[Any]]
    """Each crossing, entry and exit."""
    counts: dict[str, NDArray[Any]]
    """A row for each video, region, event, class and bin."""
    totals: dict[str, NDArray[Any]]
    """The same for all videos and bins together."""
    speeds: dict[str, NDArray[Any]]
    """Each track's first and last place in metres, and its mean and top speed. It has no columns without ground points."""


def count(
    tracks: object,
    regions: Mapping[str, object] | PathLike,
    frame_rate: float | None = None,
    image_size: tuple[int, int] | None = None,
    **options: object,
) -> Counts:
    """Count tracks across lines and in zones.

    Args:
        tracks: What `track` returned, a table as for `track` with a column of ids, or the path of any tracker's results.
        regions: A file of regions, or its content, such as {"lines": {"door": [(400, 0), (400, 720)]}}.
        frame_rate, image_size: As for `track`.
        options: Any other flag of the command, such as bin="15m" or classes=["car"].
    """
    if "out" in options:
        raise TypeError("count() returns the counts and keeps no files, so it takes no out; for files, run `rfstrack count`")
    with tempfile.TemporaryDirectory(prefix="rfstrack-") as name:
        work, out = Path(name), Path(name, "out")
        if isinstance(regions, Mapping):
            (work / "regions").write_text(json.dumps(regions, ensure_ascii=False, default=lambda array: array.tolist()), encoding="utf-8")
            regions = work / "regions"
        arguments = video_flags(frame_rate, image_size) + flags(regions=os.fspath(regions), out=out, **options)
        document = _call("count", arguments, [_place(tracks, work / "table", _save_text)], work)
        events, counts, speeds = (_read_rows(out / f"{table}.csv") for table in ("events", "counts", "speeds"))
    found = _columns(events)
    from_zero = [video for video, remarks in document["sequences"].items() if any(_FROM_ZERO in note for note in remarks.get("notes", []))]
    found["frame"] -= np.isin(found["video"], from_zero)
    offset = options.get("frame_offset")
    if isinstance(offset, int) and options.get("frame_stride") in (None, 1) and not isinstance(tracks, (str, os.PathLike)):
        found["frame"] -= offset  # as track does, so that the events have the table's own frames
    totals = len(counts) - len(document["totals"] or ())
    return Counts(found, _columns(counts[:totals]), _columns(counts[:1] + counts[totals:]), _columns(speeds))


def _read_rows(path: Path) -> list[list[str]]:
    if not path.exists():
        return []
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def _columns(rows: list[list[str]]) -> dict[str, NDArray[Any]]:
    """The first row is the header. Times by a clock with dates stay text."""
    columns = {}
    for name, *cells in zip(*rows):
        name = "video" if name == "sequence" else name
        is_date = name in ("time", "start", "end") and any("T" in cell for cell in cells)
        columns[name] = _parse(cells, str if is_date else _TYPES.get(name, float))
    return columns
