"""Turns what detectors give into arrays of the right shapes. The program judges their values."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import FrameError

DOUBLE, SINGLE = np.dtype("<f8"), np.dtype("<f4")

_NO_BOXES = np.empty((0, 4), DOUBLE)


class Frame(NamedTuple):
    xyxy: NDArray[np.float64]
    scores: NDArray[np.float64] | None
    classes: NDArray[np.float64] | None
    embeddings: NDArray[np.float32] | None
    image_size: tuple[int, int] | None
    """The width and height, if the detector's result states them."""


def is_supervision(boxes: object) -> bool:
    return hasattr(boxes, "tracker_id") and hasattr(boxes, "confidence") and hasattr(boxes, "xyxy")


def read_frame(boxes: Any, scores: Any, classes: Any, embeddings: Any) -> Frame:
    """Scores and classes that are given replace those of a detector's result."""
    image_size = None
    if not isinstance(boxes, np.ndarray):
        boxes, own_scores, own_classes, image_size = _unpack(boxes)
        scores = own_scores if scores is None else scores
        classes = own_classes if classes is None else classes
    xyxy = to_array(boxes, DOUBLE, "xyxy")
    if xyxy.ndim != 2 or xyxy.shape[1] != 4:
        if xyxy.shape[:1] != (0,):
            raise FrameError(f"xyxy has the shape {xyxy.shape}; expected (N, 4){_advice(xyxy.shape)}")
        xyxy = _NO_BOXES
    n = len(xyxy)
    return Frame(
        xyxy,
        None if scores is None else _column(scores, n, "scores"),
        None if classes is None else _column(classes, n, "classes"),
        None if embeddings is None else read_embeddings(embeddings, n),
        image_size,
    )


def _unpack(result: Any) -> tuple[Any, Any, Any, tuple[int, int] | None]:
    if is_supervision(result):
        return result.xyxy, result.confidence, result.class_id, None
    if isinstance(result, list) and result and hasattr(result[0], "orig_shape"):  # what an Ultralytics model returns
        if len(result) > 1:
            raise FrameError(f"the list has {len(result)} results; pass one frame's at a time")
        result = result[0]
    if hasattr(result, "boxes") and hasattr(result, "orig_shape"):
        result = getattr(result, "obb", None) if result.boxes is None else result.boxes
        if result is None:
            raise FrameError("the result has no boxes; it must come from a model that detects objects")
    if hasattr(result, "conf") and hasattr(result, "orig_shape"):
        height, width = result.orig_shape[:2]
        return result.xyxy, result.conf, result.cls, (int(width), int(height))
    if isinstance(result, tuple) and result and getattr(result[0], "ndim", 1) == 2:
        raise FrameError("the first argument is a tuple of arrays; pass them apart, as xyxy, scores")
    if result is None:
        raise FrameError("xyxy is None; pass [] for a frame without detections")
    return result, None, None, None


def _advice(shape: tuple[int, ...]) -> str:
    if shape == (4,):
        return ", so pass a single box as [box]"
    if len(shape) == 2 and shape[1] in (5, 6):
        return ", so pass rows that also hold scores as rows[:, :4], rows[:, 4]"
    return ""


def _column(values: Any, n: int, name: str) -> NDArray[np.float64]:
    column = to_array(values, DOUBLE, name)
    if column.shape != (n,):
        if column.shape != (n, 1) and (n or column.size):
            raise FrameError(f"{name} has the shape {column.shape}; expected ({n},), with one value for each box")
        column = column.reshape(n)
    return column


def read_embeddings(values: Any, n: int) -> NDArray[np.float32] | None:
    embeddings = to_array(values, SINGLE, "embeddings")
    if n == 0 and embeddings.size == 0:
        return None
    if embeddings.ndim != 2 or len(embeddings) != n:
        raise FrameError(f"embeddings has the shape {embeddings.shape}; expected ({n}, D), with one row for each box")
    return embeddings if embeddings.size else None


def to_array(values: Any, dtype: np.dtype[Any], name: str) -> NDArray[Any]:
    """Return a contiguous array, which may share the caller's memory."""
    if type(values) is np.ndarray:
        if values.dtype == dtype and values.flags.c_contiguous:
            return values
    else:
        if hasattr(values, "recordmask") and values.mask.any():  # numpy.ma, which is slow to import
            raise FrameError(f"{name} has masked values; leave those boxes out")
        try:
            values = np.asarray(from_device(values))
        except ValueError as error:
            raise FrameError(f"{name} is not an array of numbers: {error}") from None
    if values.dtype.kind not in "fiubO" and values.size:
        raise FrameError(f"{name} holds values such as {values.flat[0].item()!r}; expected numbers")
    try:
        return np.asarray(values, dtype, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise FrameError(f"{name} is not an array of numbers: {error}") from None


def from_device(values: Any) -> Any:
    """Turn a tensor like PyTorch's, or a list of them, into what NumPy can read."""
    if isinstance(values, (list, tuple)):
        return [from_device(value) for value in values] if values and hasattr(values[0], "cpu") else values
    if not (hasattr(values, "cpu") and hasattr(values, "numpy")):
        return values
    if hasattr(values, "detach"):
        values = values.detach()
    values = values.cpu()
    try:
        return values.numpy()
    except TypeError:  # NumPy has no bfloat16
        return values.float().numpy()
