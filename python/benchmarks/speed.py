"""Compares Tracker.update with a Python ByteTrack on the same frames, in one run. It needs Linux or macOS.

    python python/benchmarks/speed.py DATASET... --peer yolox.tracker.byte_tracker:BYTETracker --peer supervision:ByteTrack

A peer is MODULE:CLASS, and must be importable. It has the interface of the authors' ByteTrack, or of supervision's.
Wall time covers the calls for the frames. CPU time includes the child process. It is given with the start of a tracker
for each sequence, and without: less what a tracker costs that gets no frame.
"""

from __future__ import annotations

import argparse
import importlib
import resource
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

import rfstrack
import sequences

Measurement = tuple[float, float, float, int]


def cpu_seconds() -> float:
    return sum(usage.ru_utime + usage.ru_stime for usage in map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)))


def measure(make: Callable[[], Any], update: Callable[[Any, Any], Any], frames: Iterable[Any]) -> Measurement:
    """Return the wall seconds, the CPU seconds with the frames and with none, and the number of boxes that were returned."""
    before = cpu_seconds()
    make()
    between = cpu_seconds()
    tracker = make()
    started = time.perf_counter()
    boxes = sum(len(update(tracker, frame)) for frame in frames)
    wall = time.perf_counter() - started
    del tracker  # which waits for the child, so that its time counts
    return wall, cpu_seconds() - between, between - before, boxes


def run_ours(sequence: sequences.Sequence) -> Measurement:
    return measure(lambda: rfstrack.Tracker(sequence.frame_rate, sequence.image_size), lambda tracker, frame: tracker.update(**frame), sequence.frames)


def run_peer(peer: Any, sequence: sequences.Sequence) -> Measurement:
    rows = [np.column_stack([frame["xyxy"], frame["scores"]]) for frame in sequence.frames]
    if hasattr(peer, "update_with_tensors"):  # the cheaper of supervision's two methods
        return measure(lambda: peer(frame_rate=sequence.frame_rate), peer.update_with_tensors, rows)
    published = SimpleNamespace(track_thresh=0.6, track_buffer=30, match_thresh=0.9, mot20=False)
    shape = sequence.image_size[::-1]
    return measure(lambda: peer(published, sequence.frame_rate), lambda tracker, frame: tracker.update(frame, shape, shape), rows)


def compare(dataset: Path, peers: dict[str, Any], rounds: int, most: int | None) -> None:
    totals = {name: np.zeros(4) for name in ["rfstrack", *peers]}
    frames = 0
    for folder in sorted(path.parent for path in dataset.glob("*/seqinfo.ini"))[:most]:
        sequence = sequences.load(folder)
        frames += len(sequence.frames)
        turns = [[run_ours(sequence), *(run_peer(peer, sequence) for peer in peers.values())] for _ in range(rounds)]
        for name, least in zip(totals, np.min(turns, axis=0)):
            totals[name] += least
    print(f"{dataset.name}: {frames} frames; microseconds a frame, the least of {rounds} rounds")
    print(f"  {'':40}{'wall':>16}{'CPU':>16}{'CPU with start':>16}{'boxes':>9}")
    costs = {name: np.array([wall, cpu - start, cpu]) / frames * 1e6 for name, (wall, cpu, start, _) in totals.items()}
    for name, own in costs.items():
        print(f"  {name:40}" + "".join(f"{cost:8.0f} ({cost / ours:4.1f}x)" for cost, ours in zip(own, costs["rfstrack"])) + f"{totals[name][3]:9.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("datasets", nargs="+", type=Path, metavar="DATASET")
    parser.add_argument("--peer", action="append", default=[], metavar="MODULE:CLASS")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--sequences", type=int, metavar="N", help="only the first N of each dataset")
    args = parser.parse_args()
    if not hasattr(np, "float"):
        vars(np)["float"] = float  # the authors' ByteTrack uses this name, which NumPy has dropped
    peers = {name: getattr(importlib.import_module(name.partition(":")[0]), name.partition(":")[2]) for name in args.peer}
    for dataset in args.datasets:
        compare(dataset, peers, args.rounds, args.sequences)


if __name__ == "__main__":
    main()
