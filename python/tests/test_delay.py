"""Trackers with a delay, and recordings in parts."""

import os
import signal
import sys
import warnings

import numpy as np
import pytest

import rfstrack
from conftest import as_rows, assert_same_rows, command_rows, scene
from test_process import alarm, pid_of, stop
from test_tables import rows_of
from test_update import Detections, Tensor, ultralytics_result


def run(frames, **options):
    with rfstrack.Tracker(10, **options) as tracker:
        return [tracker.update(**frame) for frame in frames] + [tracker.finish()]


def finals(frames, **options):
    return sum(run(frames, **options), [])


def table_of(frames):
    names = "frame", "x1", "y1", "x2", "y2", "score"
    return [dict(zip(names, (n, *box, score))) for n, f in enumerate(frames, 1) for box, score in zip(f["xyxy"], f["scores"])]


@pytest.mark.parametrize("options, lag", [({"delay": 1}, 10), ({"settings": {"delay": 1}}, 10), ({"delay": 0}, 0), ({"delay": 60}, 600)])
def test_each_frame_comes_back_once_with_the_tracks_of_the_command(program, tmp_path, options, lag):
    frames, _ = scene(500)  # their answers are more than one read takes
    with rfstrack.SequenceWriter(tmp_path / "street", 10) as writer:
        for frame in frames:
            writer.add(**frame)
    want = command_rows(program, tmp_path / "street", tmp_path / "out", f"--delay={lag / 10}")
    replies = run(frames, **options)
    assert [[f.frame for f in reply] for reply in replies] == [[n - lag] * (n > lag) for n in range(1, 501)] + [list(range(max(1, 501 - lag), 501))]
    assert_same_rows(as_rows([f.tracks for f in sum(replies, [])]), want)
    assert_same_rows(rows_of(rfstrack.track(table_of(frames), 10, delay=lag / 10)), want)


@pytest.mark.parametrize(
    "wrap, unwrap",
    [
        (lambda f: f, lambda f: (f.detections, f.scores)),
        (lambda f: {"xyxy": list(f["xyxy"]), "scores": Tensor(f["scores"])}, lambda f: (f.detections, f.scores.values)),
        (lambda f: {"xyxy": [ultralytics_result(f, (1200, 1200))]}, lambda f: (f.detections[0].boxes.xyxy.values, f.detections[0].boxes.conf.values)),
        (lambda f: {"xyxy": Detections(f["xyxy"], f["scores"], None, None)}, lambda f: (f.detections.xyxy, f.detections.confidence)),
    ],
)
def test_detections_come_back_as_they_were_given(wrap, unwrap):
    frames, _ = scene(30)

    def in_reused_arrays():
        arrays = {"xyxy": np.zeros((5, 4)), "scores": np.zeros(5)}
        for frame in frames:
            views = {name: array[:len(frame[name])] for name, array in arrays.items()}
            for name, view in views.items():
                view[:] = frame[name]
            yield wrap(views)

    for final, frame in zip(finals(in_reused_arrays(), delay=1), frames, strict=True):
        for got, want in zip(unwrap(final), frame.values()):
            np.testing.assert_array_equal(got, want)


def test_supervision_detections_come_back_late_with_ids():
    frames, truth = scene(30)
    given = [{"xyxy": Detections(frame["xyxy"], frame["scores"], None, mask=np.arange(len(objects)))} for frame, objects in zip(frames, truth)]
    for got, want in zip(finals(given, delay=1), finals(frames, delay=1), strict=True):
        assert got.frame == want.frame and got.detections.tracker_id is None
        assert list(zip(got.tracks.mask, got.tracks.tracker_id)) == sorted((d, i) for d, i in zip(want.tracks.detection, want.tracks.ids) if d >= 0)
    assert len(got.tracks.mask) >= 3


def test_no_frame_is_lost_to_an_exception():
    frames, _ = scene(30)
    frames[4]["xyxy"][0] = 9, 9, 1, 1
    got = []
    with rfstrack.Tracker(10, delay=1) as tracker, warnings.catch_warnings():
        warnings.simplefilter("error")
        for number, frame in enumerate(frames, 1):
            with pytest.raises(rfstrack.FrameError):
                tracker.update([], elapsed=-1)
            if number == 15:
                with pytest.raises(rfstrack.InputWarning, match="frame 5: "):
                    tracker.update(**frame)
            else:
                got += tracker.update(**frame, elapsed=0.55 if number == 20 else None)
        got += tracker.finish()
    assert [(f.frame, f.scores.tolist()) for f in got] == [(n, f["scores"].tolist()) for n, f in enumerate(frames, 1)]


@pytest.mark.skipif(sys.platform != "linux", reason="stops the child")
def test_interrupted_calls_lose_no_frame():
    def interrupt(_, frame):
        if frame.f_code.co_name == "_finish":
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    def interrupted(call):
        stop(tracker)
        with pytest.raises(KeyboardInterrupt), alarm(interrupt, 0.2, then_every=0.2):
            call()
        os.kill(pid_of(tracker), signal.SIGCONT)
        return []

    frames, _ = scene(20)
    got = []
    with rfstrack.Tracker(10, delay=1) as tracker:
        for frame in frames:
            got += interrupted(lambda: tracker.update(**frame)) if frame is frames[14] else tracker.update(**frame)
        interrupted(tracker.finish)
        with pytest.raises(rfstrack.Error, match="closed"):
            tracker.update([])
        got += tracker.finish()
    assert [f.scores.tolist() for f in got] == [f["scores"].tolist() for f in frames]
    np.testing.assert_array_equal(as_rows([f.tracks for f in got]), as_rows([f.tracks for f in finals(frames, delay=1)]))


def test_the_end_of_a_video():
    tracker = rfstrack.Tracker(10, delay=0.2)
    assert tracker.finish() == []
    with pytest.raises(rfstrack.Error, match="closed"):
        tracker.update([])
    for end in tracker.reset, tracker.close, tracker.__exit__:
        tracker.reset()
        assert [len(tracker.update([])) for _ in range(5)] == [0, 0, 1, 1, 1]
        assert sorted(tracker._given) == [4, 5]
        with pytest.warns(rfstrack.InputWarning, match=r"from frame 4 on are lost.*finish\(\)"):
            end()
    online = rfstrack.Tracker()
    assert online.update([]).frame == 1 and online.finish() == []


def test_a_table_takes_a_delay_or_offline():
    with pytest.raises(rfstrack.Error, match="choose one"):
        rfstrack.track(table_of(scene(5)[0]), offline=True, delay=1)


@pytest.mark.parametrize("first", [0, 1])
def test_joined_parts_get_the_tracks_of_the_whole(first):
    whole = [{**row, "frame": row["frame"] - 1 + first} for row in table_of(scene(60)[0])][::-1]
    parts = [{**row, "video": f"clip{9 + (row['frame'] - first) // 20}", "frame": (row["frame"] - first) % 20 + first} for row in whole]
    want, got = (rfstrack.track(table, 10, join=table is parts, frame_offset=1 - first).rows for table in (whole, parts))
    for name in want:
        np.testing.assert_array_equal(got[name], want[name])
    seen = got["detection"] >= 0
    assert seen.sum() > 200 and "part" not in want
    assert list(zip(got["part"][seen], got["part_frame"][seen])) == [(parts[row]["video"], parts[row]["frame"]) for row in got["detection"][seen]]
