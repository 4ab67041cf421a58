"""Loads a sequence in MOTChallenge's layout as the frames that a detector would give."""

import configparser
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np


class Sequence(NamedTuple):
    frame_rate: float
    image_size: tuple[int, int]
    frames: list[dict[str, Any]]
    """The arguments of Tracker.update for each frame."""


def load(folder: Path) -> Sequence:
    parser = configparser.ConfigParser()
    parser.read(folder / "seqinfo.ini")
    info = parser["Sequence"]
    array = folder / "det" / "det.npy"
    rows = np.load(array) if array.exists() else np.loadtxt(folder / "det" / "det.txt", delimiter=",", ndmin=2)
    cameras = {int(row[0]) + 1: row[1:] for row in np.loadtxt(folder / "gmc.txt")} if (folder / "gmc.txt").exists() else {}
    frames = []
    for number in range(1, info.getint("seqLength") + 1):
        own = rows[rows[:, 0] == number]
        xyxy = own[:, 2:6].astype(float)
        xyxy[:, 2:] += xyxy[:, :2]
        frame = {"xyxy": xyxy, "scores": own[:, 6].astype(float)}
        if rows.shape[1] > 7 and (rows[:, 7] >= 0).all():
            frame["classes"] = own[:, 7].copy()
        if rows.shape[1] > 10:
            frame["embeddings"] = own[:, 10:].copy()
        if number in cameras:
            frame["camera"] = cameras[number]
        frames.append(frame)
    return Sequence(info.getfloat("frameRate"), (info.getint("imWidth"), info.getint("imHeight")), frames)
