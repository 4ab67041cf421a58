"""A client of `rfstrack stream --binary`, whose protocol docs/reference/stream.md defines."""

from __future__ import annotations

import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._child import Child, is_closed_pipe
from ._errors import Error
from ._frame import NUMBERS, Frame, Shape

_VERSION = 1
_START, _END = b"rfstrack", b"endframe"
_REQUEST = struct.Struct("<8sIIIIQqd")
_ANSWER = struct.Struct("<8sIIIIq")
_SCORES, _CLASSES, _CAMERA, _SKIPPED = 1, 2, 4, 8
_REFUSED, _WAITING, _MORE = 1, 2, 4
_SHAPE_FLAGS: dict[Shape, int] = {"upright": 0, "oriented": 32, "point": 64}
# A track's row, by the shape's flag in the status of its answer.
_TRACKS = {
    flag: np.dtype([("id", "<i8"), ("detection", "<i8"), ("class", "<i8"), ("place", "<f8", (NUMBERS[shape],)), ("existence", "<f8")])
    for shape, flag in _SHAPE_FLAGS.items()
}
_READ_BYTES = 1 << 16


class Answer(NamedTuple):
    refused: bool
    frame: int
    """0 if it is for no frame."""
    tracks: NDArray[Any]
    text: str
    """The cause of a refusal, or else a line for each warning."""


def encode(frame: Frame, camera: NDArray[np.float64] | None, elapsed: float, skipped: bool) -> bytes:
    shape, places, scores, classes, embeddings, _ = frame
    flags, length = _SHAPE_FLAGS[shape] | (_SKIPPED if skipped else 0), places.nbytes
    parts: list[Any] = [b"", places]
    for flag, array in (_SCORES, scores), (_CLASSES, classes), (_CAMERA, camera), (0, embeddings):
        if array is not None:
            flags |= flag
            length += array.nbytes
            parts.append(array)
    parts[0] = _REQUEST.pack(_START, _VERSION, flags, len(places), 0 if embeddings is None else embeddings.shape[1], length, 0, elapsed)
    parts.append(_END)
    return b"".join(parts)


class Stream:
    """Sends a request and reads its reply, and stays in step when an exception such as KeyboardInterrupt comes between."""

    def __init__(self, arguments: list[str]) -> None:
        # The tracker uses one thread. With a second to spare, Go need not hand work over whenever the first waits for a frame.
        self.child = Child(["stream", "--binary", *arguments], {"GOMAXPROCS": "2"})
        self.delayed = False
        # The numbers of the latest frame that was accepted, and of the latest that was answered.
        self.accepted = self.answered = 0
        # With a delay, the answers by frame, until their owner removes them. A reply that nobody waits for any more may have some.
        self.final: dict[int, Answer] = {}
        # The frame that is under way, its request, the sizes of the writes so far, and the parts of the reply so far.
        self._pending: tuple[int, bytes, list[int], list[bytes]] | None = None
        self._failure = ""
        try:
            self._pending = (0, b"", [], [])  # the greeting
            self.settle()
        except BaseException:
            self.child.close()
            raise

    def ask(self, request: bytes) -> list[Answer]:
        self.settle()
        if self.child.input.closed:
            raise Error("the tracker is closed")
        self._pending = (self.accepted + 1, request, [], [])
        return self.settle()

    def end(self) -> list[Answer]:
        """End the input, to which the program replies with the frames that a delay still holds back."""
        self.settle()
        if self.answered < self.accepted:
            self._pending = (self.accepted, b"", [], [])
        return self.settle()

    def settle(self) -> list[Answer]:
        """Complete the request that is under way, if there is one, and return its reply."""
        if self._failure:
            raise Error(f"{self._failure}\nThe tracks are lost; reset() starts again.")
        if self._pending is None:
            return []
        number, request, written, parts = self._pending
        try:
            reply = self._finish(request, written, parts)
        except (OSError, ValueError):
            if not self.child.close.alive:  # by a signal handler, or as Python exits
                raise Error("the tracker is closed") from None
            raise
        # These steps can be repeated, as an exception may come between any two.
        if not reply[0].refused:
            self.accepted, self.answered = number, reply[-1].frame or self.answered
        if self.delayed:
            self.final.update((answer.frame, answer) for answer in reply if answer.frame)
        self._pending = None
        return reply

    def _finish(self, request: bytes, written: list[int], parts: list[bytes]) -> list[Answer]:
        # Python runs signal handlers between bytecodes. With extend(map(...)), none comes between
        # a system call and the record of its result, as one could in `written.append(write(...))`.
        try:
            while (sent := sum(written)) < len(request):
                written.extend(map(self.child.input.write, (memoryview(request)[sent:],)))
        except OSError as error:
            if is_closed_pipe(error):
                raise self._fail(self.child.failure()) from None
            raise
        if not request and self.accepted:  # an empty request is the greeting's at first, and later the end
            self.child.input.close()
        while True:
            if parts:
                if not parts[-1]:
                    raise self._fail(self.child.failure())
                if reply := self._decode(b"".join(parts)):
                    return reply
            parts.extend(map(self.child.output.read, (_READ_BYTES,)))

    def _decode(self, data: bytes) -> list[Answer] | None:
        """Return None for a reply that is not yet whole."""
        reply, end, status = [], 0, _MORE
        while status & _MORE:
            if not _START.startswith(data[end:end + len(_START)]):
                raise self._fail(Error(f"the program answered {data[end:end + 60]!r}, which is not the protocol of rfstrack stream"))
            start = end + _ANSWER.size
            if len(data) < start:
                return None
            _, version, status, count, text_bytes, frame = _ANSWER.unpack_from(data, end)
            if version != _VERSION:
                raise self._fail(Error(f"the program speaks version {version} of the protocol, and this package version {_VERSION}"))
            track = _TRACKS.get(status & ~_MORE, _TRACKS[0])
            text_start = start + count * track.itemsize
            if len(data) < (end := text_start + text_bytes):
                return None
            reply.append(Answer(status == _REFUSED, frame, np.frombuffer(data, track, count, start), data[text_start:end].decode(errors="replace")))
        if len(data) > end:
            raise self._fail(Error("the program gave more than one reply to a frame"))
        if status == _WAITING:  # first in the greeting
            self.delayed = True
        return reply

    def _fail(self, error: Error) -> Error:
        self._failure = str(error)
        self.child.close()
        return error
