"""Whole videos at once. Tables go to the program as files, so that it reads them as it reads any other."""

from __future__ import annotations

import csv
import json
import os
import re
import tempfile
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._child import run
from ._errors import Error, InputWarning
from ._frame import from_device
from ._program import PathLike, flags, settings_flags, video_flags

# The columns of upright boxes, oriented boxes and points. A table has those of its videos' shapes.
_PLACE_COLUMNS: dict[str, type] = dict.fromkeys(["left", "top", "width", "height", "cx", "cy", "w", "h", "angle", "x", "y"], float)
_ROW_COLUMNS: dict[str, type] = {
    "frame": int,
    "id": int,
    **_PLACE_COLUMNS,
    "class": int,
    "class_name": str,
    "existence": float,
    "detection": int,
    "score": float,
    "name": str,
}
_PART_COLUMNS: dict[str, type] = {"part": str, "part_frame": int, "part_detection": int}
_DOUBT_COLUMNS: dict[str, type] = {"frame": int, "id": int, "other_id": int, "probability": float}
_QUESTION_COLUMNS: dict[str, type] = {
    "detection": int,
    "other_detection": int,
    "probability": float,
    "gain": float,
    **{prefix + name: _ROW_COLUMNS[name] for prefix in ("", "other_") for name in ("frame", "id", *_PLACE_COLUMNS)},
}
_HINT_COLUMNS: dict[str, type] = {"detection": int, "other_detection": int, "same": str, "name": str, "probability": float}
# The program's note on a table, such as trackpy's, to whose frames it adds 1 unasked.
_FROM_ZERO = "the tool that wrote the detections counts frames from 0"


@dataclass(eq=False)
class TrackedTable:
    """The tracks of whole videos, as columns that `pandas.DataFrame` takes. Ids count from 1 in each video."""

    rows: dict[str, NDArray[Any]]
    """video, frame, id, left, top, width, height, class, class_name, existence, detection and score.

    In place of the box, points have x and y, and oriented boxes have cx, cy, w, h and angle. With hints or names there is also name.
    With join there are also part, part_frame and part_detection.
    `detection` is the row of the input that the track took, from 0. For a predicted box it is -1, and `score` is NaN.
    """
    doubts: dict[str, NDArray[Any]]
    """Where an identity may be wrong: video, frame, id, other_id (-1 for none) and probability. Empty unless offline."""
    videos: list[str]
    """Every video's name, also of those without tracks."""
    questions: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Pairs of detections to ask about, the most useful first: video, detection, other_detection, probability (that they are one
    object), gain, and the frame, id and place of each. With a column `same` added, they are hints. Empty unless offline."""
    overruled: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The hints that the tracks go against: video, detection, other_detection (-1 for a name), same, name and probability."""


def track(
    detections: object,
    frame_rate: float | None = None,
    image_size: tuple[int, int] | None = None,
    *,
    offline: bool | None = None,
    delay: float | None = None,
    join: bool = False,
    settings: Mapping[str, object] | PathLike | None = None,
    frame_offset: int | None = None,
    frame_stride: int | None = None,
    hints: object = None,
    **options: object,
) -> TrackedTable:
    """Track a whole table, as `rfstrack track` does.

    Args:
        detections: A row for each box or point: a DataFrame, a dict of columns or a list of records, with names such as frame,
            x1, y1, x2, y2 (or x, y; or cx, cy, w, h, angle), score, class, video, embedding and individual; an array of MOTChallenge's rows; or a path.
        frame_rate: Frames a second.
        image_size: The width and height in pixels.
        offline: Use later frames too, which undoes swaps, fills gaps, smooths, and lists doubts. It is on unless a delay is given.
        delay: Seconds of later frames to use, as `Tracker` does with it.
        join: The videos, in the natural order of their names, are the parts of one recording, whose frames and ids run on.
        settings: As for `Tracker`.
        frame_offset: 1 if the frames count from 0. It is taken off again in the result, unless it is negative and the table is a path.
        frame_stride: N if the frames 1, 2, 3 are the video's N, 2N, 3N. From 2 on, the result has the video's frames from 1, whatever the offset.
        hints: What is known of identities: a path, or named columns or records with some of video (or sequence),
            detection, other_detection, same, name and probability. A detection is a row's position in `detections`.
        options: Any other flag of the command, such as columns={"frame": "step"} or classes=[0, 2].
    """
    if lost := sorted({"out", "export"} & options.keys()):
        raise TypeError(f"track() returns the tracks and keeps no files, so it takes no {lost[0]}; for files, run `rfstrack track`")
    offline = delay is None if offline is None else offline
    options.update(delay=delay, join=bool(join))
    with tempfile.TemporaryDirectory(prefix="rfstrack-") as name:
        work, out = Path(name), Path(name, "out")
        arguments = video_flags(frame_rate, image_size) + settings_flags(settings) + flags(frame_offset=frame_offset, frame_stride=frame_stride, **options)
        arguments += [f"--offline={str(bool(offline)).lower()}", "--export=csv", f"--out={out}", *flags(hints=_place_hints(hints, work / "hints.csv"))]
        sequences = _call("track", arguments, [_place(detections, work / "table", _save_array)], work)["sequences"]
        videos = sorted(sequences)
        rows = _read_columns(out / "export", videos, {**_ROW_COLUMNS, **(_PART_COLUMNS if join else {})})
        doubts, questions, overruled = (
            _read_columns(out / folder, videos if offline else [], types)
            for folder, types in (("doubts", _DOUBT_COLUMNS), ("questions", _QUESTION_COLUMNS), ("overruled", _HINT_COLUMNS))
        )
    if hints is None and not (rows["name"] != "").any():
        del rows["name"]
    shift = (frame_offset or 0) if (frame_stride or 1) == 1 else 0
    if isinstance(detections, (str, os.PathLike)):  # a negative offset may lead to ground truth that counts from 0, while tracks count from 1
        shift = max(shift, 0)
    from_zero = [video for video in videos if any(note.startswith(_FROM_ZERO) for note in sequences[video].get("notes", []))]
    for table, column in (rows, "frame"), (rows, "part_frame"), (doubts, "frame"), (questions, "frame"), (questions, "other_frame"):
        if column in table:
            table[column] -= shift + np.isin(table["video"], from_zero)
    best_first = np.argsort(-questions["gain"], kind="stable")
    return TrackedTable(rows, doubts, videos, {name: column[best_first] for name, column in questions.items()}, overruled)


def evaluate(
    truth: object,
    results: object,
    *,
    frame_rate: float | None = None,
    image_size: tuple[int, int] | None = None,
    **options: object,
) -> dict[str, Any]:
    """Score results against ground truth, and return the document of `rfstrack eval --json`.

    Args:
        truth: A path, or a table as for `track` with a column of ids.
        results: The same, or what `track` returned.
        frame_rate, image_size: As for `track`.
        options: Any other flag of the command, such as rules="mot20", or the match_distance that points need.
    """
    with tempfile.TemporaryDirectory(prefix="rfstrack-") as name:
        work = Path(name)
        places = [_place(truth, work / "truth", _save_text), _place(results, work / "results", _save_text)]
        return _call("eval", video_flags(frame_rate, image_size) + flags(**options), places, work)


def _call(command: str, arguments: list[str], places: list[str], work: Path) -> dict[str, Any]:
    def tidy(text: str) -> str:
        return re.sub(r"see overruled/.*\.csv", "see `overruled` in the result", text.replace(f"{work.as_posix()}/", ""))

    try:
        output, log = run([command, "--json", *arguments, "--", *places])
    except Error as error:
        raise Error(tidy(str(error))) from None
    for line in log.splitlines():
        if line.startswith("warning: "):
            warnings.warn(tidy(line.removeprefix("warning: ")), InputWarning, stacklevel=3)
    document: dict[str, Any] = json.loads(output)
    return document


def _place(table: Any, stem: Path, save_numbers: Callable[[NDArray[Any], Path], str]) -> str:
    """Return the path of a table, which is saved under stem unless it is a path already."""
    if isinstance(table, (str, os.PathLike)):
        return str(os.fspath(table))
    if isinstance(table, TrackedTable):
        return _save_videos(table, stem)
    records = _named_rows(table)
    return save_numbers(_numbers(table), stem) if records is None else _save_records(records, stem)


def _named_rows(table: Any) -> Iterable[Mapping[str, Any]] | None:
    """Return the rows of a table whose columns have names."""
    if isinstance(table, np.ndarray) and table.dtype.names:
        table = {name: table[name] for name in table.dtype.names}
    if isinstance(table, Mapping) or hasattr(table, "columns"):
        return _records(table)
    if isinstance(table, Sequence) and all(isinstance(record, Mapping) for record in table):
        return table
    return None


def _place_hints(hints: Any, path: Path) -> str | None:
    """Return the path of a file with the hints, if there are any."""
    if hints is None or isinstance(hints, (str, os.PathLike)):
        return None if hints is None else str(os.fspath(hints))
    records = _named_rows(hints)
    if records is None:
        raise TypeError(f"expected the hints as a path, named columns or records; got a {type(hints).__name__}")
    rows = [_hint_row(record) for record in records]
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)
    return str(path) if any(rows) else None


def _hint_row(record: Mapping[str, Any]) -> dict[str, str]:
    """Questions and other hints may share a table. Only in a question is the probability the tracker's guess, and may the answer be missing."""
    row = {str(name): _hint_cell(value) for name, value in record.items()}
    video = row.pop("video", "")
    row["sequence"] = row.get("sequence", "") or video
    if row.get("gain"):
        answers = ("same", "name", "object")
        return {name: row.get(name, "") for name in ("sequence", "detection", "other_detection", *answers)} if any(map(row.get, answers)) else {}
    return {name: cell for name, cell in row.items() if name not in ("gain", "other_frame")}


def _hint_cell(value: Any) -> str:
    """pandas makes floats of a column of whole numbers that has empty cells, and NaN of those."""
    if not (value is None or isinstance(value, (str, int, float))):
        value = _plain(value)
    if isinstance(value, float):
        return "" if np.isnan(value) else str(float(value)).removesuffix(".0")
    return "" if value is None else str(value)


def _numbers(table: Any) -> NDArray[Any]:
    if isinstance(table, Sequence) and any(getattr(item, "ndim", 1) > 1 for item in table):
        raise TypeError("expected a row for each box, and got an array for each frame; pass those to Tracker.update, or save them with SequenceWriter")
    array = np.asarray(from_device(table))
    if array.ndim != 2 or array.dtype.kind not in "fiu":
        raise TypeError(f"expected a path, named columns, records or rows of numbers; got a {type(table).__name__} of {array.dtype} in the shape {array.shape}")
    return array


def _save_array(array: NDArray[Any], stem: Path) -> str:
    np.save(f"{stem}.npy", array)
    return f"{stem}.npy"


def _save_text(array: NDArray[Any], stem: Path) -> str:
    """The program reads tracks from text, and not from arrays."""
    np.savetxt(f"{stem}.txt", array, fmt="%.17g", delimiter=",")
    return f"{stem}.txt"


def _records(table: Any) -> Iterable[Mapping[str, Any]]:
    names = list(table if isinstance(table, Mapping) else getattr(table, "column_names", table.columns))
    if len(set(names)) < len(names):
        raise ValueError(f"two columns have the same name, among {names}")
    columns = {str(name): _cells(table[name]) for name in names}
    if len({len(cells) for cells in columns.values()}) > 1:
        raise ValueError("the columns differ in length: " + ", ".join(f"{name} has {len(cells)}" for name, cells in columns.items()))
    return (dict(zip(columns, row)) for row in zip(*columns.values()))


def _cells(column: Any) -> Any:
    if isinstance(column, (list, tuple)):
        return column
    array = np.asarray(from_device(column))
    if array.ndim == 0:
        raise ValueError(f"a column is {column!r}; expected a value for each row")
    return array.tolist() if array.ndim == 1 and array.dtype.kind != "M" else array


def _save_records(records: Iterable[Mapping[str, Any]], stem: Path) -> str:
    encode = json.JSONEncoder(separators=(",", ":"), default=_plain).encode
    with open(f"{stem}.jsonl", "w", encoding="ascii") as file:
        file.writelines(encode(record) + "\n" for record in records)
    return file.name


def _plain(value: Any) -> Any:
    """Turn a cell into what JSON has."""
    value = from_device(value)
    if isinstance(value, np.ndarray) and value.squeeze().ndim > 1:  # a mask or an image, which tracking does not use
        return None
    if isinstance(value, (np.ndarray, np.number, np.bool_)):
        return value.squeeze().tolist()
    return None if type(value).__name__ in ("NAType", "NaTType") else str(value)


def _save_videos(table: TrackedTable, folder: Path) -> str:
    """Save a file for each video, as a video without tracks would be missing from one table."""
    folder.mkdir()
    names = ["frame", "id"]
    if (table.rows["class"] != -1).any():
        names += ["class", "class_name"] if (table.rows["class_name"] != "").any() else ["class"]
    for video in table.videos:
        own = table.rows["video"] == video
        places = [name for name in _PLACE_COLUMNS if name in table.rows and not np.isnan(table.rows[name][own]).all()]
        path = _save_records(_records({name: table.rows[name][own] for name in names + places}), folder / video)
    return path if len(table.videos) == 1 else str(folder)


def _read_columns(folder: Path, videos: list[str], types: dict[str, type]) -> dict[str, NDArray[Any]]:
    parts: dict[str, list[NDArray[Any]]] = {"video": [np.empty(0, str)], **{name: [np.empty(0, kind)] for name, kind in types.items()}}
    in_headers: set[str] = set()
    in_rows: set[str] = set()
    for video in videos:
        with open(folder / f"{video}.csv", newline="", encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        (in_rows if rows else in_headers).update(header)
        parts["video"].append(np.full(len(rows), video))
        for name, kind in types.items():
            at = header.index(name) if name in header else None
            parts[name].append(_parse([row[at] for row in rows], kind) if at is not None else np.repeat(_parse([""], kind), len(rows)))
    unused = _PLACE_COLUMNS.keys() - (in_rows or in_headers)
    return {name: np.concatenate(arrays) for name, arrays in parts.items() if name.removeprefix("other_") not in unused}


def _parse(cells: list[str], kind: type) -> NDArray[Any]:
    if kind is str:
        # The program puts an apostrophe before what a spreadsheet would run as a formula.
        texts = {cell: re.sub(r"^'(?= *[-=+@\t\r\n])", "", cell) for cell in set(cells)}
        return np.array([texts[cell] for cell in cells], str)
    missing = -1 if kind is int else np.nan
    return np.array([kind(cell) if cell else missing for cell in cells], kind)
