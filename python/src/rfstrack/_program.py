"""Finds the program, and writes its command lines."""

from __future__ import annotations

import functools
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Union

from ._errors import Error

PathLike = Union[str, "os.PathLike[str]"]

_NAME = "rfstrack.exe" if sys.platform == "win32" else "rfstrack"


def find_program() -> str:
    """Return the program's path: $RFSTRACK_PROGRAM, or the one installed with this package, or the one on the PATH."""
    program = os.environ.get("RFSTRACK_PROGRAM") or _installed() or shutil.which(_NAME)
    if not program:
        raise Error("the program rfstrack is missing; install this package with pip, or set RFSTRACK_PROGRAM to its path")
    return program


@functools.cache
def _installed() -> str | None:
    return next((os.path.normpath(path) for path in _candidates() if os.path.isfile(path)), None)


def _candidates() -> Iterator[os.PathLike[str]]:
    from importlib import metadata  # slow to import

    # `pip install --target` puts it here, and records another place.
    yield Path(__file__).parent.parent / "bin" / _NAME
    for distribution in metadata.distributions(name="rfstrack"):
        yield from (file.locate() for file in distribution.files or () if file.name == _NAME)


def flags(**options: Any) -> list[str]:
    """Turn frame_rate=25 into --frame-rate=25, and so on. None and False leave the flag out."""
    return [f"--{name.replace('_', '-')}={_text(value)}" for name, value in options.items() if value is not None and value is not False]


def video_flags(frame_rate: float | None, image_size: tuple[int, int] | None) -> list[str]:
    if isinstance(frame_rate, Iterable) and not isinstance(frame_rate, str):  # "1920,1080" would read as 1920.108
        raise Error(f"frame_rate is {frame_rate!r}; expected one number, and any size as image_size=(width, height)")
    return flags(frame_rate=frame_rate, image_size=None if image_size is None else "%dx%d" % whole_size(image_size))


def whole_size(image_size: tuple[int, int]) -> tuple[int, int]:
    """Return the width and height as integers. OpenCV gives them as floats."""
    try:
        width, height = image_size
        if width == int(width) > 0 and height == int(height) > 0:
            return int(width), int(height)
    except (TypeError, ValueError, OverflowError):
        pass
    raise Error(f"image_size is {image_size!r}; expected (width, height) in pixels, such as (1920, 1080)")


def settings_flags(settings: Mapping[str, object] | PathLike | None) -> list[str]:
    if isinstance(settings, Mapping):
        return [f"--set={key}={_text(value)}" for key, value in _flatten(settings, "")]
    return flags(config=None if settings is None else os.fspath(settings))


def _flatten(settings: Mapping[str, object], prefix: str) -> Iterator[tuple[str, object]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping):
        return ",".join(f"{key}={item}" for key, item in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(str, value))
    return str(value)
