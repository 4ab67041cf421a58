"""Builds the wheel, which holds the Python package and the Go program.

For pip this is a build backend (PEP 517 and 660) that compiles the slim program. It needs only the standard library,
so that installing works without an index. deploy/release.sh runs it as a script, around a program that is already built.
"""

from __future__ import annotations

import argparse
import base64
import hashlib
import io
import os
import re
import shutil
import stat
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCE = ROOT / "python" / "src"

METADATA = """\
Metadata-Version: 2.1
Name: rfstrack
Version: {version}
Summary: Multi-object tracking with GLMB and LMB filters: detections in, tracks out
Classifier: Programming Language :: Go
Classifier: Programming Language :: Python :: 3
Classifier: Topic :: Scientific/Engineering :: Image Recognition
Classifier: Typing :: Typed
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Description-Content-Type: text/markdown

"""

# The program is static, so it runs with any C library. Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    return _build(Path(wheel_directory), _package_files())


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    return _build(Path(wheel_directory), {"rfstrack.pth": os.fsencode(SOURCE) + b"\n"})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """Pack the whole repository, as the program is built from it."""
    version = python_version(_describe(), slim=True)
    name = f"rfstrack-{version}"
    listed = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    with tarfile.open(Path(sdist_directory, f"{name}.tar.gz"), "w:gz") as archive:
        for file in os.fsdecode(listed).split("\0")[:-1]:
            archive.add(ROOT / file, f"{name}/{file}")
        for file, content in ("PKG-INFO", _metadata(version)), ("VERSION", _describe().encode()):
            entry = tarfile.TarInfo(f"{name}/{file}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return f"{name}.tar.gz"


def _build(out: Path, files: dict[str, bytes]) -> str:
    described = _describe()
    with tempfile.TemporaryDirectory() as work:
        program = Path(work, "rfstrack.exe" if sys.platform == "win32" else "rfstrack")
        _compile(program, described)
        return write_wheel(out, files, program, python_version(described, slim=True), re.sub(r"[-.]", "_", sysconfig.get_platform()))


def _compile(program: Path, described: str) -> None:
    if not (ROOT / "go.mod").exists():
        sys.exit("rfstrack: python/ was copied out of its repository, which has the program's source. Install from a whole checkout.")
    go = shutil.which("go")
    if go is None:
        needed = re.findall(r"^go (\d+\.\d+)", (ROOT / "go.mod").read_text(), re.MULTILINE)[0]
        sys.exit(
            f"rfstrack: installing from source needs Go {needed} or later, and there is no `go` on the PATH.\n"
            "Install Go from https://go.dev/dl/, or install one of rfstrack's wheels, which need no Go."
        )
    print("building the slim rfstrack with Go; a first build takes a few minutes", file=sys.stderr)
    stamp = f"-s -w -X github.com/rfstrack/rfstrack/internal/buildinfo.version={described}"
    command = [go, "build", "-buildvcs=false", "-tags", "slim", "-ldflags", stamp, "-o", str(program), "./cmd/rfstrack"]
    # An empty GOOS and GOARCH mean this machine.
    if subprocess.call(command, cwd=ROOT, env={**os.environ, "CGO_ENABLED": "0", "GOOS": "", "GOARCH": "", "GOWORK": "off"}) != 0:
        sys.exit("rfstrack: Go could not build the program; its message is above.")


def _describe() -> str:
    """Return the tag or commit as the program is to report it, or "" if it is unknown."""
    if (ROOT / "VERSION").exists():  # in an sdist
        return (ROOT / "VERSION").read_text()
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return ""
    command = ["git", "describe", "--tags", "--match", "v*", "--always", "--dirty"]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True).stdout.strip()


def python_version(described: str, slim: bool) -> str:
    """Turn what `git describe` prints into a version of PEP 440. What is no part of a release's number follows the +."""
    release, rest = "0.0.0", described
    if tag := re.match(r"v(\d+(?:\.\d+)*)(?:-?(a|alpha|b|beta|rc)\.?(\d+))?(?=-|\+|$)", described):
        stage = {"alpha": "a", "beta": "b"}.get(tag[2], tag[2])
        release, rest = tag[1] + (f"{stage}{int(tag[3])}" if stage else ""), described[tag.end():]
    # pip drops the leading zeros of a part that is all digits, as a commit's name may be.
    local = [str(int(part)) if part.isdigit() else part for part in re.findall(r"[a-z0-9]+", rest.lower())] + ["slim"] * slim
    return f"{release}+{'.'.join(local)}" if local else release


def _package_files() -> dict[str, bytes]:
    paths = [*SOURCE.rglob("*.py"), *SOURCE.rglob("py.typed")]
    return {path.relative_to(SOURCE).as_posix(): path.read_bytes() for path in sorted(paths)}


def _metadata(version: str) -> bytes:
    return METADATA.format(version=version).encode() + (ROOT / "docs" / "python.md").read_bytes()


def write_wheel(out: Path, files: dict[str, bytes], program: Path, version: str, platforms: str) -> str:
    """Return the wheel's name. The same input gives the same bytes."""
    info, script = f"rfstrack-{version}.dist-info", f"rfstrack-{version}.data/scripts/{program.name}"
    tags = "".join(f"Tag: py3-none-{platform}\n" for platform in platforms.split("."))
    files = {
        **files,
        script: program.read_bytes(),
        f"{info}/METADATA": _metadata(version),
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nGenerator: rfstrack_backend\nRoot-Is-Purelib: false\n{tags}".encode(),
    }
    record = "".join(f"{path},sha256={_digest(content)},{len(content)}\n" for path, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    name = f"rfstrack-{version}-py3-none-{platforms}.whl"
    with zipfile.ZipFile(out / name, "w") as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.create_system, entry.external_attr = 3, (stat.S_IFREG | (0o755 if path == script else 0o644)) << 16  # 3 is Unix
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the wheel around a built program, and print its name.")
    parser.add_argument("program", type=Path)
    parser.add_argument("--platform", required=True, help="such as linux/amd64")
    parser.add_argument("--version", required=True, help="as `git describe` prints it")
    parser.add_argument("--slim", action="store_true")
    parser.add_argument("--out", required=True, type=Path)
    args = parser.parse_args()
    if args.platform not in PLATFORM_TAGS:
        print(f"note: there is no wheel for {args.platform}", file=sys.stderr)
        return
    print(write_wheel(args.out, _package_files(), args.program, python_version(args.version, args.slim), PLATFORM_TAGS[args.platform]))


if __name__ == "__main__":
    main()
