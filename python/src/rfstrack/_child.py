"""The program as a child process, which ends with its owner.

A child ends by itself when its standard input closes, as it does even when Python is killed.
So no other process may hold that pipe, and a forked Python closes its copies.
"""

from __future__ import annotations

import errno
import io
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from typing import IO, Any, cast

from ._errors import Error
from ._program import find_program

# Go prints the cause of a crash first, and the program prints its own error last.
_SHOWN_BYTES = 4000
# Progress, notes and the pointer to --help are no part of an error.
_ASIDE = re.compile(r"\[\d+/\d+\] |note: |See 'rfstrack ")

_children: weakref.WeakSet[Child] = weakref.WeakSet()
# A fork in another thread waits for this, so that it knows every pipe that it inherits.
_starting = threading.RLock()
# This differs between a process and its fork, and costs less to read than os.getpid().
forks = 0


class Child:
    def __init__(self, arguments: list[str], environment: dict[str, str]) -> None:
        program = find_program()
        # In a group of its own, the child does not get the Ctrl-C that Python may catch and survive.
        apart: dict[str, Any]
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
        else:
            apart = {"start_new_session": True}
        # A file never fills, as a pipe does that nobody reads.
        self._log = tempfile.TemporaryFile(buffering=0)
        with _starting:
            try:
                self._process = subprocess.Popen(
                    [program, *arguments],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._log,
                    bufsize=0,
                    env={**os.environ, **environment},
                    **apart,
                )
            except OSError as error:
                self._log.close()
                raise Error(f"cannot start {program}: {error.strerror}") from error
            self.close = weakref.finalize(self, _end, self._process, self._log)
            self.input = cast(io.FileIO, self._process.stdin)
            self.output = cast(io.FileIO, self._process.stdout)
            self.inherited = False
            _children.add(self)

    def kill(self) -> None:
        """End the process, and leave the pipes to a thread that may be using them."""
        self._process.kill()

    def wait(self, seconds: float | None = None) -> int:
        return self._process.wait(seconds)

    def log(self) -> str:
        """Return all of the standard error of a child that has ended."""
        self._log.seek(0)
        return self._log.read().decode(errors="replace")

    def failure(self) -> Error:
        """Explain why the child has closed a pipe."""
        try:
            status = self.wait(5)
        except subprocess.TimeoutExpired:
            self.kill()
            status = self.wait()
        size = self._log.seek(0, os.SEEK_END)
        self._log.seek(0)
        log = self._log.read(_SHOWN_BYTES)
        if size > 2 * _SHOWN_BYTES:
            self._log.seek(-_SHOWN_BYTES, os.SEEK_END)
            log += b"\n...\n"
        return Error(_explain(status, (log + self._log.read()).decode(errors="replace")))

    def _disown(self) -> None:
        self.inherited = True
        self.close.detach()
        self._process.returncode = 0  # it is not ours to signal or wait for
        for file in self.input, self.output, self._log:
            file.close()


def run(arguments: list[str]) -> tuple[bytes, str]:
    """Run a command to its end, and return its standard output and error."""
    child = Child(arguments, {"RFSTRACK_ENDS_WITH_INPUT": "1"})
    try:
        output = child.output.readall()
        if child.wait() != 0:
            raise child.failure()
        return output, child.log()
    finally:
        child.close()


def is_closed_pipe(error: OSError) -> bool:
    """Windows says EINVAL."""
    return error.errno in (errno.EPIPE, errno.EINVAL)


def _explain(status: int, log: str) -> str:
    lines = [line for line in log.splitlines() if not _ASIDE.match(line)]
    if status in (1, 2) and any(line.startswith("rfstrack: ") for line in lines):
        return "\n".join(line.removeprefix("rfstrack: ").removeprefix("failed: ") for line in lines)
    ending = f"ended with status {status}"
    if status < 0:
        ending = f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return "\n".join([f"the program rfstrack {ending}", *lines])


def _end(process: subprocess.Popen[bytes], log: IO[bytes]) -> None:
    # Nothing is lost: a child keeps no results to itself.
    process.kill()
    for file in process.stdin, process.stdout, log:
        if file is not None:
            file.close()
    process.wait()


def _after_fork() -> None:
    global _starting, forks
    forks += 1
    _starting = threading.RLock()
    for child in list(_children):
        child._disown()
    _children.clear()


if sys.platform != "win32":
    os.register_at_fork(before=lambda: _starting.acquire(), after_in_parent=lambda: _starting.release(), after_in_child=_after_fork)
