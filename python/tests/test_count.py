"""rfstrack.count."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pytest

import rfstrack

DOOR = {"lines": {"=door": [(300, 0), (300, 480)]}}


def walker(first_frame: int) -> dict[str, list[float]]:
    """Its centre passes x = 300 between its 20th frame and its 21st."""
    left = [85.0 + 10 * i for i in range(40)]
    return {"frame": [first_frame + i for i in range(40)], "left": left, "top": [100] * 40, "width": [40] * 40, "height": [100] * 40}


@pytest.mark.parametrize("first_frame, offset", [(0, None), (1, None), (0, 1), (101, -100)])
def test_events_have_the_frames_of_the_table(first_frame: int, offset: int | None) -> None:
    counted = rfstrack.count({**walker(first_frame), "id": [7] * 40}, DOOR, frame_rate=10, bin=2, frame_offset=offset)
    events = counted.events
    assert (list(events["region"]), list(events["id"]), list(events["frame"]), list(events["time"])) == (["=door"], [7], [first_frame + 20], [2])
    assert list(counted.counts["count"]) == [0, 0, 1, 0]
    assert dict(zip(counted.totals["event"], counted.totals["count"])) == {"forward": 1, "backward": 0}
    assert counted.speeds == {}


def test_counts_what_track_returned() -> None:
    tracked = rfstrack.track({**walker(1), "score": [0.9] * 40, "class": ["person"] * 40}, frame_rate=10)
    corners = np.array([[200, 0], [400, 0], [400, 400], [200, 400]])
    regions = {"zones": {"queue": corners}, "ground": [{"image": corner, "metres": corner / 100} for corner in corners]}
    counted = rfstrack.count(tracked, regions, frame_rate=10)
    assert list(counted.events["event"]) == ["enter", "leave"] and set(counted.events["class_name"]) == {"person"}
    assert counted.events["visit_seconds"][1] == pytest.approx(2, abs=0.05)
    assert counted.speeds["mean_speed"] == pytest.approx([1], abs=0.02)


def test_a_bad_region_is_named(tmp_path: Path) -> None:
    (tmp_path / "regions.yaml").write_text("zones: {till: [[0, 0], [9, 9]]}")
    with pytest.raises(rfstrack.Error, match='zone "till"'):
        rfstrack.count({**walker(1), "id": [7] * 40}, tmp_path / "regions.yaml")
