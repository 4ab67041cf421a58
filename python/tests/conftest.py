import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session", autouse=True)
def program(tmp_path_factory):
    """The slim program of this checkout, unless RFSTRACK_PROGRAM names another."""
    if "RFSTRACK_PROGRAM" not in os.environ:
        path = tmp_path_factory.mktemp("program") / "rfstrack"
        subprocess.run(["go", "build", "-tags", "slim", "-o", path, "./cmd/rfstrack"], cwd=ROOT, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
        os.environ["RFSTRACK_PROGRAM"] = str(path)
    return os.environ["RFSTRACK_PROGRAM"]


@pytest.fixture
def shared():
    """The real datasets that may lie beside the checkout."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.exists():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"the real data is not in {folder}")
    return folder


@pytest.fixture
def fake_program(tmp_path, monkeypatch):
    """Puts a Python script in the program's place. It may call greet()."""

    def install(body):
        path = tmp_path / "fake"
        greet = "def greet(version=1): os.write(1, struct.pack('<8sIIIIq', b'rfstrack', version, 0, 0, 0, 0))"
        path.write_text(f"#!{sys.executable}\nimport os, struct, sys, time\n{greet}\n{textwrap.dedent(body)}")
        path.chmod(0o755)
        monkeypatch.setenv("RFSTRACK_PROGRAM", str(path))

    return install


def scene(frames=60, objects=5, embedding=0, seed=1):
    """Return the arguments of update for objects that cross, with noise, misses and shuffled rows, and each row's object."""
    random = np.random.default_rng(seed)
    start, speed = random.uniform(200, 800, (objects, 2)), random.uniform(-4, 4, (objects, 2))
    looks = random.normal(size=(objects, embedding))
    arguments, truth = [], []
    for i in range(frames):
        seen = random.permutation(np.flatnonzero(random.random(objects) < 0.93))
        corner = start[seen] + i * speed[seen]
        frame = {"xyxy": np.hstack([corner, corner + (50, 120)]) + random.normal(size=(len(seen), 4)), "scores": random.uniform(0.7, 0.95, len(seen))}
        if embedding:
            frame["embeddings"] = (looks[seen] + random.normal(0, 0.3, (len(seen), embedding))).astype(np.float32)
        arguments.append(frame)
        truth.append(seen)
    return arguments, truth


def as_rows(all_tracks):
    """Return frame, id, left, top, width, height, existence and class, as in the files of `track`."""
    return np.vstack([np.column_stack([[t.frame] * len(t), t.ids, t.xyxy[:, :2], t.xyxy[:, 2:] - t.xyxy[:, :2], t.existence, t.classes]) for t in all_tracks])


def command_rows(program, folder, out, *flags):
    subprocess.run([program, "track", folder, "--out", out, *flags], check=True, capture_output=True)
    return np.loadtxt(out / "tracks" / f"{folder.name}.txt", delimiter=",", ndmin=2)[:, :8]


def assert_same_rows(got, want):
    """The file has two decimals."""
    assert len(want) > 0
    np.testing.assert_array_equal(got[:, [0, 1, 7]], want[:, [0, 1, 7]])
    np.testing.assert_allclose(got, want, rtol=0, atol=0.00501)


def is_running(pid):
    """A zombie has ended."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
