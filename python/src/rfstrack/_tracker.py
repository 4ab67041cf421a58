from __future__ import annotations

import copy
import threading
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn, Protocol, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _child
from ._errors import Error, FrameError, InputWarning
from ._frame import DOUBLE, NUMBERS, Shape, check_shape, copy_of, is_supervision, read_frame, to_array
from ._program import PathLike, flags, settings_flags, video_flags
from ._stream import Answer, Stream, encode


class _Supervision(Protocol):
    xyxy: Any
    confidence: Any
    class_id: Any
    tracker_id: Any

    def __getitem__(self, index: Any) -> Any:
        ...


_Detections = TypeVar("_Detections", bound=_Supervision)


@dataclass(eq=False)
class Tracks:
    """One frame's tracks, in order of id."""

    frame: int
    """The frame's number, from 1."""
    ids: NDArray[np.int64]
    xyxy: NDArray[np.float64]
    """The filter's estimate of each box: left, top, right and bottom in pixels. That of an oriented box is the upright box around it."""
    detection: NDArray[np.int64]
    """The index of the detection that each track took, or -1 where its box is a prediction."""
    classes: NDArray[np.int64]
    """-1 if the detections have none."""
    existence: NDArray[np.float64]
    """The probability that each object exists."""
    _xywhr: NDArray[np.float64] | None = field(default=None, repr=False)

    @property
    def xy(self) -> NDArray[np.float64]:
        """The estimate of each point, or of each box's centre."""
        return self.xywhr[:, :2]

    @property
    def xywhr(self) -> NDArray[np.float64]:
        """The estimate of each box's centre, width, height and angle, which is 0 unless the boxes are oriented."""
        if self._xywhr is not None:
            return self._xywhr
        start, end = self.xyxy[:, :2], self.xyxy[:, 2:]
        return np.column_stack([(start + end) / 2, end - start, np.zeros(len(self))])

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(eq=False)
class FinalFrame:
    """A frame that a tracker with a delay hands back, with copies of what `update` was given for it."""

    frame: int
    """The frame's number, from 1."""
    tracks: Any
    """What `update` returns without a delay: `Tracks`, whose `detection` indexes the fields below, or a supervision `Detections`."""
    detections: Any
    """The first argument of `update`, of the same kind."""
    scores: Any
    classes: Any
    embeddings: Any


class Tracker:
    """Follows the objects of one video, frame by frame.

    Args:
        frame_rate: Frames a second. Without it the rate is 30, or what the first `elapsed` says.
        image_size: The width and height in pixels, which tell where objects enter and leave.
            Without it, that of an Ultralytics result is used.
        settings: Keys and values as `rfstrack config` lists them, or the path of a settings file.
        shape: "upright", "oriented" or "point". Arrays of oriented boxes need it, as five columns could also
            be a box and its score. With "upright", a result of oriented boxes gives the upright box around each.
        delay: Seconds for which a frame's tracks are held back and revised. `update` then returns a list of `FinalFrame`,
            with the frames that have become so old, and `finish` returns the rest.

    Each tracker has a child process, which ends when the tracker is closed or collected, or Python ends.
    Threads may share a tracker, and take turns.
    """

    def __init__(
        self,
        frame_rate: float | None = None,
        image_size: tuple[int, int] | None = None,
        *,
        settings: Mapping[str, object] | PathLike | None = None,
        shape: Shape | None = None,
        delay: float | None = None,
    ) -> None:
        self._shape = check_shape(shape)
        self._flags = video_flags(frame_rate, image_size) + settings_flags(settings) + flags(delay=delay)
        self._delay_is_given = delay is not None
        # With a delay, the arguments of each frame that has not been handed back, by its number.
        self._given: dict[int, tuple[Any, ...]] = {}
        self._size_is_given = image_size is not None
        self._forks = _child.forks
        self._lock = threading.RLock()
        self._stream: Stream | None = None
        self._start(None)

    def _start(self, image_size: tuple[int, int] | None) -> Stream:
        old, new = self._stream, Stream(self._flags + video_flags(None, image_size))
        new.delayed |= self._delay_is_given  # so that a delay of 0 gives lists too
        self._stream, self._has_frames, self._stated_size, self._given = new, False, image_size, {}
        if old is not None:
            old.child.close()
        return new

    @overload
    def update(  # type: ignore[misc]  # a Detections is an object too
        self,
        xyxy: _Detections,
        scores: ArrayLike | None = None,
        classes: ArrayLike | None = None,
        embeddings: ArrayLike | None = None,
        *,
        camera: ArrayLike | None = None,
        elapsed: float | None = None,
        skipped: bool = False,
    ) -> _Detections:
        ...

    @overload
    def update(
        self,
        xyxy: object,
        scores: ArrayLike | None = None,
        classes: ArrayLike | None = None,
        embeddings: ArrayLike | None = None,
        *,
        camera: ArrayLike | None = None,
        elapsed: float | None = None,
        skipped: bool = False,
    ) -> Tracks:
        ...

    def update(
        self,
        xyxy: Any,
        scores: ArrayLike | None = None,
        classes: ArrayLike | None = None,
        embeddings: ArrayLike | None = None,
        *,
        camera: ArrayLike | None = None,
        elapsed: float | None = None,
        skipped: bool = False,
    ) -> Any:
        """Take the next frame and return its tracks. Call it for frames without detections too.

        With a delay, return a list of the frames that have become final instead. It is empty at first, and mostly has one.

        Args:
            xyxy: N boxes as left, top, right and bottom in pixels; or N points as x and y; or, with shape="oriented", N boxes
                as centre, width, height and angle in radians, or as four corners; or an Ultralytics result; or a supervision
                `Detections`, for which the result is those of them that a track took, with `tracker_id` set.
            scores: N confidences.
            classes: N whole numbers. A track keeps to its class, unless the setting class.model is vote.
            embeddings: N rows of re-identification features. A row of zeros means that appearance is unknown.
            camera: The 2x3 matrix that maps a point of the previous frame into this one.
            elapsed: The seconds since the previous frame, if frames come at uneven times.
            skipped: The detector did not run on this frame, so that the tracks are to be predicted.

        Raises:
            FrameError: The frame is refused, and the tracker is as it was.
            Error: The tracker is closed, or its program has failed.
        """
        return self._step((xyxy, scores, classes, embeddings), camera, elapsed, skipped)

    def update_with_detections(self, detections: _Detections, embeddings: ArrayLike | None = None) -> _Detections:
        """`update`, under the name that supervision's ByteTrack has for it."""
        if not is_supervision(detections):
            raise TypeError(f"expected a supervision Detections, not {type(detections).__name__}; update() takes arrays")
        result: _Detections = self._step((detections, None, None, embeddings), None, None, False)
        return result

    def _step(self, given: tuple[Any, Any, Any, Any], camera: ArrayLike | None, elapsed: float | None, skipped: bool) -> Any:
        frame = read_frame(*given, self._shape)
        request = encode(frame, None if camera is None else _affine(camera), 0.0 if elapsed is None else float(elapsed), skipped)
        with self._own_lock():
            stream = self._stream_for(frame.image_size)
            if stream.delayed:
                stream.settle()  # an interrupted frame may still count
                self._given[stream.accepted + 1] = copy_of(given)
            had_frames, self._has_frames = self._has_frames, True
            reply = stream.ask(request)
            if reply[0].refused:
                self._has_frames = had_frames
                raise FrameError(reply[0].text.partition(": ")[2])  # the traceback says more than "message 12" does
            _warn(reply, stacklevel=4)
            return self._hand_back(stream) if stream.delayed else _result(reply[0], given[0])

    def _hand_back(self, stream: Stream) -> list[FinalFrame]:
        final = [FinalFrame(number, _result(answer, self._given[number][0]), *self._given[number]) for number, answer in stream.final.items()]
        stream.final = {}
        for done in final:
            del self._given[done.frame]
        return final

    def finish(self) -> list[FinalFrame]:
        """End the video, and return the frames that a delay still holds back. The tracker is then closed."""
        with self._own_lock():
            stream = self._stream_for(None)
            _warn(stream.end(), stacklevel=3)
            final = self._hand_back(stream)
            self._close()
            return final

    def _own_lock(self) -> threading.RLock:
        if self._forks != _child.forks:  # a thread that did not survive the fork may hold it
            self._lock, self._forks = threading.RLock(), _child.forks
        return self._lock

    def _stream_for(self, image_size: tuple[int, int] | None) -> Stream:
        stream = self._stream
        if stream is None:
            raise Error("the tracker is closed")
        if stream.child.inherited:
            if self._has_frames:
                raise Error("the tracker's video belongs to the process that this one was forked from; reset() starts another here")
            stream = self._start(None)
        if image_size is None or self._size_is_given or image_size == self._stated_size:
            return stream
        if not self._has_frames:
            return self._start(image_size)
        if self._stated_size is not None:
            raise FrameError(f"the image size has changed from {self._stated_size} to {image_size}; call reset() before another video")
        return stream

    def reset(self) -> None:
        """Start another video, whose frames and ids count from 1. It also reopens a tracker that is closed or has failed."""
        with self._own_lock():
            old = self._stream
            self._start(None)
        _warn_if_unfinished(old)

    def close(self) -> None:
        """End the child process. A call of `update` in another thread then fails."""
        _warn_if_unfinished(self._close())

    def _close(self) -> Stream | None:
        if (stream := self._stream) is not None:
            stream.child.kill()
        with self._own_lock():
            stream, self._stream, self._given = self._stream, None, {}
            if stream is not None:
                stream.child.close()
        return stream

    def __enter__(self) -> Tracker:
        return self

    def __exit__(self, *exception: object) -> None:
        stream = self._close()
        if all(part is None for part in exception):
            _warn_if_unfinished(stream)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Tracker cannot be pickled or copied, as its state is in a child process; make one where it is used")


def _warn(reply: list[Answer], stacklevel: int) -> None:
    for answer in reply:
        for line in answer.text.splitlines():
            warnings.warn(f"frame {answer.frame}: {line}", InputWarning, stacklevel=stacklevel)


def _warn_if_unfinished(stream: Stream | None) -> None:
    if stream is not None and not stream.child.inherited and (first := min(stream.final, default=stream.answered + 1)) <= stream.accepted:
        warnings.warn(f"the tracks from frame {first} on are lost, as the delay still held them back; finish() returns them", InputWarning, stacklevel=3)


def _result(answer: Answer, detections: Any) -> Any:
    rows = answer.tracks
    xyxy, xywhr = _boxes(rows["place"])
    tracks = Tracks(answer.frame, rows["id"].copy(), xyxy, rows["detection"].copy(), rows["class"].copy(), rows["existence"].copy(), xywhr)
    return _tracked(detections, tracks) if is_supervision(detections) else tracks


def _boxes(places: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64] | None]:
    """Return the upright boxes around the places of an answer, and the places themselves if they are oriented."""
    if places.shape[1] == NUMBERS["upright"]:
        return places.copy(), None
    if places.shape[1] == NUMBERS["point"]:
        return np.tile(places, 2), None
    centre, size, angle = places[:, :2], places[:, 2:4], places[:, 4:]
    reach = (size * abs(np.cos(angle)) + size[:, ::-1] * abs(np.sin(angle))) / 2
    return np.hstack([centre - reach, centre + reach]), places.copy()


def _affine(camera: ArrayLike) -> NDArray[np.float64]:
    matrix = to_array(camera, DOUBLE, "camera")
    if matrix.shape == (3, 3) and matrix[2].tolist() == [0, 0, 1]:
        return matrix[:2]
    if matrix.shape not in ((2, 3), (6,)):
        raise FrameError(f"camera has the shape {matrix.shape}; expected an affine matrix of (2, 3)")
    return matrix


def _tracked(detections: _Detections, tracks: Tracks) -> _Detections:
    """Return what supervision's ByteTrack does: the detections that have a track, in their own order."""
    seen = tracks.detection >= 0
    ids = np.full(len(detections.xyxy), -1, dtype=int)
    ids[tracks.detection[seen]] = tracks.ids[seen]
    labelled = copy.copy(detections)
    labelled.tracker_id = ids
    result: _Detections = labelled[ids >= 0]
    return result
