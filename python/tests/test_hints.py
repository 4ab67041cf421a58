import numpy as np
import pytest

import rfstrack


def returns(first=1):
    """Two objects are seen for a second, and after 20 s two are seen elsewhere."""
    visits = [(0, (100, 500)), (600, (900, 1300))]
    rows = [(first + start + i, left + i, 300, 60, 150, 0.9) for start, lefts in visits for i in range(30) for left in lefts]
    return dict(zip(["frame", "left", "top", "width", "height", "score"], map(np.array, zip(*rows))))


A, B, C, D = 30, 31, 90, 91  # rows of the two objects in the middle of each visit
INDIVIDUALS = np.array([0, 1] * 30 + [1, 0] * 30)


def of_rows(tracked, column, *detections):
    return [tracked.rows[column][tracked.rows["detection"] == detection].item() for detection in detections]


def test_every_form_of_hints_is_obeyed(tmp_path):
    (tmp_path / "hints.csv").write_text(f"detection,other_detection,same,name\n{A},{D},yes,\n{B},{C},yes,\n{A},,,7\n")
    records = [{"detection": np.int64(A), "other_detection": D, "same": True}, {"detection": B, "other_detection": C, "same": np.True_}]
    records.append({"detection": A, "name": 7})
    # As pandas has them: a column with empty cells is of floats.
    columns = {"detection": np.array([A, B, A]), "other_detection": np.array([D, C, np.nan]), "same": ["yes", "yes", np.nan]}
    columns["name"] = np.array([np.nan, np.nan, 7])
    for hints in tmp_path / "hints.csv", records, columns:
        tracked = rfstrack.track(returns(), hints=hints)
        a, b, c, d = of_rows(tracked, "id", A, B, C, D)
        assert a == d != b == c and of_rows(tracked, "name", A, B, C, D) == ["7", "", "", "7"]
        assert len(tracked.overruled["detection"]) == 0


def test_without_hints_the_rows_have_no_names():
    assert "name" not in rfstrack.track(returns()).rows
    assert set(rfstrack.track(returns(), hints=[]).rows["name"]) == {""}


def test_a_column_of_names_joins_tracks():
    names = ['=Ann, "A"', "Zoë"]
    table = {**returns(), "individual": [None if i % 3 else names[INDIVIDUALS[i]] for i in range(120)]}
    tracked = rfstrack.track(table)
    assert of_rows(tracked, "name", A, B, C, D) == names + names[::-1] and len(set(tracked.rows["id"])) == 2


@pytest.mark.parametrize("offline", [True, False])
def test_objects_caps_the_ids(offline):
    assert set(rfstrack.track(returns(), offline=offline, settings={"objects": 2}).rows["id"]) == {1, 2}


def test_answered_questions_are_hints():
    table = {name: np.tile(values, 2) for name, values in returns(first=0).items()}
    table["video"] = np.repeat(["north", "=süd"], 120)
    individual = np.tile(INDIVIDUALS, 2)
    options = {"frame_offset": 1, "settings": {"objects": 2}}
    questions = rfstrack.track(table, **options).questions
    assert set(questions["video"]) == {"north", "=süd"} and (np.diff(questions["gain"]) <= 0).all()
    for prefix in "", "other_":
        for ours, theirs in ("video", "video"), (prefix + "frame", "frame"), (prefix + "left", "left"):
            np.testing.assert_array_equal(questions[ours], table[theirs][questions[prefix + "detection"]])
    same = individual[questions["detection"]] == individual[questions["other_detection"]]
    tracked = rfstrack.track(table, hints={**questions, "same": same}, **options)
    for first in 0, 120:
        a, b, c, d = of_rows(tracked, "id", *(first + np.array([A, B, C, D])))
        assert a == d != b == c
    unanswered = rfstrack.track(table, hints={**questions, "same": [None] * len(same)}, **options).questions
    np.testing.assert_array_equal(unanswered["detection"], questions["detection"])


def test_overruled_hints_are_listed_with_a_warning():
    hints = {"detection": [A, A], "other_detection": [D, D + 2], "same": ["yes", "no"], "probability": [1, 0.6]}
    with pytest.warns(rfstrack.InputWarning, match="1 of 2 hints .* `overruled` in the result"):
        overruled = rfstrack.track(returns(), hints=hints).overruled
    assert {name: column.tolist() for name, column in overruled.items()} == {
        "video": ["table"], "detection": [A], "other_detection": [D + 2], "same": ["no"], "name": [""], "probability": [0.6],
    }


@pytest.mark.parametrize(
    "hints, options, message",
    [
        ({"detection": [A, D], "other_detection": [D, A], "same": ["yes", "no"]}, {}, "hints.csv.*lines 2, 3"),
        ({"detection": [120], "name": ["x"]}, {}, "line 2"),
        ({"detection": [A], "other_detection": [D], "gain": [9], "object": ["no"]}, {}, "a row of its own"),
        ({"detection": [A], "name": ["x"], "probabilty": [0.5]}, {}, "did you mean probability"),
        ({"detection": [A], "name": ["x"]}, {"offline": False}, "offline"),
    ],
)
def test_bad_hints(hints, options, message):
    with pytest.raises(rfstrack.Error, match=message):
        rfstrack.track(returns(), hints=hints, **options)


def test_hints_need_named_columns():
    with pytest.raises(TypeError, match="expected the hints"):
        rfstrack.track(returns(), hints=np.array([[A, D, 1]]))
