"""Runs the manual's examples in Python. internal/dev/e2e/manual_test.go runs those for the shell, and the scripts."""

import ast
import inspect
import re

import numpy as np
import pytest
from conftest import ROOT, scene

import rfstrack

EXAMPLE = re.compile(r"^```python\n(?!# \w+\.py\n)(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [page for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))] if EXAMPLE.search(page.read_text())]


def given_names():
    """What the examples take for granted: a video, its detector, and tables of its detections and its ground truth."""
    frames, objects = scene(frames=80)
    xyxy = np.vstack([frame["xyxy"] for frame in frames]) * 0.6
    table = {"frame": np.repeat(np.arange(1, 81), [len(seen) for seen in objects]), **dict(zip(["x1", "y1", "x2", "y2"], xyxy.T))}
    return {
        "video": frames,
        "detect": lambda image: (image["xyxy"] * 0.6, image["scores"]),
        "table": {**table, "score": np.concatenate([frame["scores"] for frame in frames])},
        "truth": {**table, "id": np.concatenate(objects)},
    }


def check_calls(example):
    """An example that cannot run here must still call the package and its trackers with arguments that they take."""
    owners = {"rfstrack": rfstrack, "tracker": rfstrack.Tracker.__new__(rfstrack.Tracker)}
    for call in ast.walk(ast.parse(example)):
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Attribute) and (owner := owners.get(ast.unparse(call.func.value))):
            inspect.signature(getattr(owner, call.func.attr)).bind(*call.args, **{keyword.arg: None for keyword in call.keywords})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = given_names()
    for example in EXAMPLE.findall(page.read_text()):
        if example.startswith("# needs "):
            check_calls(example)
        else:
            exec(compile(example, f"an example of {page.name}", "exec"), names)


def test_the_examples_are_found():
    assert ROOT / "docs" / "python.md" in PAGES
