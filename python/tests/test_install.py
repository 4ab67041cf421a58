"""Installs the package with pip, without an index, as users do."""

import base64
import hashlib
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest

import rfstrack_backend
from conftest import ROOT

TRACK = "import rfstrack; t = rfstrack.Tracker(); print(rfstrack.find_program(), [t.update([[9, 9, 50, 90]], [0.9]) for _ in range(5)][-1].ids)"

needs_git = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")


class Environment:
    """A virtual environment that sees the NumPy of the tests, and none of their variables."""

    def __init__(self, folder):
        self.folder, self.python = folder, folder / "bin" / "python"
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        self.packages = next(folder.glob("lib/python*/site-packages"))
        (self.packages / "numpy.pth").write_text(str(Path(np.__file__).parents[1]))

    def run(self, *command, path=""):
        variables = {name: value for name, value in os.environ.items() if name not in ("RFSTRACK_PROGRAM", "PYTHONPATH")}
        return subprocess.run(command, cwd=self.folder, env={**variables, "PATH": path}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def pip(self, *arguments, path=os.environ["PATH"]):
        return self.run(self.python, "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir", *arguments, path=path)

    def install_and_track(self, *arguments, **options):
        installed = self.pip(*arguments, **options)
        assert installed.returncode == 0, installed.stdout
        assert self.run(self.python, "-c", TRACK).stdout == f"{self.folder}/bin/rfstrack [1]\n"
        assert self.run("rfstrack", "--version", path=str(self.folder / "bin")).stdout.startswith("rfstrack ")


@pytest.fixture
def venv(tmp_path):
    return Environment(tmp_path / "a venv")


@pytest.fixture(scope="module")
def wheel(program, tmp_path_factory):
    out = tmp_path_factory.mktemp("wheel")
    built = shutil.copy(program, out / "rfstrack")
    script = [sys.executable, rfstrack_backend.__file__, built, "--version", "v1.2.3", "--out", out, "--platform"]
    platform = "/".join(subprocess.check_output(["go", "env", "GOHOSTOS", "GOHOSTARCH"], text=True).split())
    return out / subprocess.check_output([*script, platform], text=True).strip()


def test_wheel_needs_no_go(venv, wheel):
    venv.install_and_track(wheel, path="")
    assert venv.run(venv.python, "-m", "rfstrack", "nonsense").returncode == 2
    assert (venv.packages / "rfstrack" / "py.typed").exists()
    assert venv.run(venv.python, "-m", "pip", "uninstall", "-y", "rfstrack").returncode == 0
    assert not (venv.folder / "bin" / "rfstrack").exists()


def test_wheel_in_a_target_folder(venv, wheel):
    assert venv.pip("--no-deps", "--target", venv.folder / "target", wheel).returncode == 0
    assert venv.run(venv.python, "-c", "import sys; sys.path.insert(0, 'target'); " + TRACK).stdout.endswith("target/bin/rfstrack [1]\n")


def test_wheel_records_every_file(wheel):
    with zipfile.ZipFile(wheel) as archive:
        *lines, last = archive.read("rfstrack-1.2.3.dist-info/RECORD").decode().splitlines()
        assert [line.split(",")[0] for line in [*lines, last]] == archive.namelist()
        for name, digest, size in (line.split(",") for line in lines):
            content = archive.read(name)
            assert (base64.urlsafe_b64decode(digest.removeprefix("sha256=") + "="), int(size)) == (hashlib.sha256(content).digest(), len(content))


@pytest.mark.parametrize(
    "arguments",
    [
        pytest.param([ROOT], id="root"),
        pytest.param(["--editable", ROOT / "python"], id="editable"),
        pytest.param([f"git+{ROOT.as_uri()}"], id="git", marks=needs_git),
    ],
)
def test_source_builds_the_slim_program(venv, arguments):
    venv.install_and_track(*arguments)
    assert "slim" in venv.run(venv.folder / "bin" / "rfstrack", "--version").stdout


@pytest.mark.parametrize("folder", [ROOT, ROOT / "python"], ids=["root", "python"])
def test_missing_go_is_explained(venv, folder):
    failed = venv.pip(folder, path="")
    assert failed.returncode != 0 and "needs Go 1." in failed.stdout and "Traceback" not in failed.stdout


@needs_git
def test_sdist_has_the_programs_source(tmp_path):
    name = rfstrack_backend.build_sdist(tmp_path)
    with tarfile.open(tmp_path / name) as archive:
        files = {os.path.relpath(file, name.removesuffix(".tar.gz")) for file in archive.getnames()}
    assert files >= {"PKG-INFO", "VERSION", "pyproject.toml", "go.mod", "cmd/rfstrack/main.go", "python/backend/rfstrack_backend.py"}


@pytest.mark.parametrize(
    "described, slim, version",
    [
        ("v1.2.3", False, "1.2.3"),
        ("v1.2.3", True, "1.2.3+slim"),
        ("v1.2.3-rc.1", False, "1.2.3rc1"),
        ("v2.0.0-beta2-4-gabc1234-dirty", True, "2.0.0b2+4.gabc1234.dirty.slim"),
        ("v1.2.3-4-gabc1234", False, "1.2.3+4.gabc1234"),
        ("0123456", False, "0.0.0+123456"),
        ("", False, "0.0.0"),
    ],
)
def test_versions(described, slim, version):
    assert rfstrack_backend.python_version(described, slim) == version
