"""Turns what detectors give into arrays of the right shapes. The program judges their values."""

from __future__ import annotations

import copy
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import Error, FrameError

DOUBLE, SINGLE = np.dtype("<f8"), np.dtype("<f4")

Shape = Literal["upright", "oriented", "point"]

# The numbers in a row of each shape: left, top, right and bottom; the centre, width, height and angle; x and y.
NUMBERS: dict[Shape, int] = {"upright": 4, "oriented": 5, "point": 2}
_NO_BOXES = np.empty((0, 4), DOUBLE)
_SUPERVISION_CORNERS = "xyxyxyxy"


class Frame(NamedTuple):
    shape: Shape
    """That of a frame without detections means nothing."""
    places: NDArray[np.float64]
    scores: NDArray[np.float64] | None
    classes: NDArray[np.float64] | None
    embeddings: NDArray[np.float32] | None
    image_size: tuple[int, int] | None
    """The width and height, if the detector's result states them."""


def check_shape(shape: Shape | None) -> Shape | None:
    if shape not in (None, *NUMBERS):
        raise Error(f'shape is {shape!r}; expected "upright", "oriented" or "point". Segments and poses are tracked by their upright boxes')
    return shape


def is_supervision(boxes: object) -> bool:
    return hasattr(boxes, "tracker_id") and hasattr(boxes, "confidence") and hasattr(boxes, "xyxy")


def read_frame(boxes: Any, scores: Any, classes: Any, embeddings: Any, shape: Shape | None) -> Frame:
    """Scores and classes that are given replace those of a detector's result."""
    image_size = None
    if not isinstance(boxes, np.ndarray):
        boxes, own_scores, own_classes, image_size = _unpack(boxes)
        boxes, shape = _places_of(boxes, shape)
        scores = own_scores if scores is None else scores
        classes = own_classes if classes is None else classes
    shape, places = _read_places(to_array(boxes, DOUBLE, "xyxy"), shape)
    n = len(places)
    return Frame(
        shape,
        places,
        None if scores is None else _column(scores, n, "scores"),
        None if classes is None else _column(classes, n, "classes"),
        None if embeddings is None else read_embeddings(embeddings, n),
        image_size,
    )


def _unpack(result: Any) -> tuple[Any, Any, Any, tuple[int, int] | None]:
    """Return the part of a result that has the boxes, and its scores, classes and image size."""
    if is_supervision(result):
        return result, result.confidence, result.class_id, None
    if isinstance(result, list) and result and hasattr(result[0], "orig_shape"):  # what an Ultralytics model returns
        if len(result) > 1:
            raise FrameError(f"the list has {len(result)} results; pass one frame's at a time")
        result = result[0]
    if hasattr(result, "boxes") and hasattr(result, "orig_shape"):
        result = getattr(result, "obb", None) if result.boxes is None else result.boxes
        if result is None:
            raise FrameError("the result has no boxes; it must come from a model that detects objects")
    if hasattr(result, "orig_shape"):
        if not hasattr(result, "cls"):
            raise FrameError("masks and keypoints are tracked by their boxes, so pass the whole result; tracks.detection then indexes them")
        height, width = result.orig_shape[:2]
        return result, result.conf, result.cls, (int(width), int(height))
    if hasattr(result, "as_detections"):
        raise FrameError("keypoints are tracked by their boxes, so pass key_points.as_detections()")
    if isinstance(result, tuple) and result and getattr(result[0], "ndim", 1) == 2:
        raise FrameError("the first argument is a tuple of arrays; pass them apart, as xyxy, scores")
    if result is None:
        raise FrameError("xyxy is None; pass [] for a frame without detections")
    return result, None, None, None


def _places_of(part: Any, shape: Shape | None) -> tuple[Any, Shape | None]:
    """Return the array in a part of a result, and its shape. Oriented boxes also have the upright ones around them."""
    if is_supervision(part):
        oriented = getattr(part, "data", {}).get(_SUPERVISION_CORNERS)
    elif hasattr(part, "orig_shape"):
        oriented = getattr(part, "xywhr", None)
    else:
        return part, shape
    if oriented is not None and shape in (None, "oriented"):
        return oriented, "oriented"
    return part.xyxy, shape or "upright"


def _read_places(array: NDArray[np.float64], shape: Shape | None) -> tuple[Shape, NDArray[np.float64]]:
    row = array.shape[1:]
    found = shape or ("point" if row == (2,) else "upright")
    if row == (NUMBERS[found],):
        return found, array
    if array.shape[:1] == (0,):
        return "upright", _NO_BOXES
    if found == "oriented" and row in ((4, 2), (8,)):
        return found, _from_corners(array.reshape(-1, 4, 2))
    expected = "(N, 4), or (N, 2) for points" if shape is None else f'(N, {NUMBERS[found]}) with shape="{shape}"'
    raise FrameError(f"xyxy has the shape {array.shape}; expected {expected}{_advice(array.shape, found)}")


def _advice(sizes: tuple[int, ...], shape: Shape) -> str:
    n, row = NUMBERS[shape], sizes[1:]
    if sizes in ((n,), (2,)):
        return ", so pass a single point as [point]" if sizes == (2,) else ", so pass a single box as [box]"
    if row == (3,):
        return "; a third dimension is not handled, and points with scores are passed as rows[:, :2], rows[:, 2]"
    advice = f", so pass rows that also hold scores as rows[:, :{n}], rows[:, {n}]" if row in ((n + 1,), (n + 2,)) and shape != "point" else ""
    if shape == "upright" and row in ((5,), (6,), (7,), (8,), (4, 2)):
        advice += '; oriented boxes need shape="oriented" when the tracker or writer is made'
    return advice


def _from_corners(corners: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the centre, width, height and angle of rectangles whose corners follow the outline."""
    a, b, c, d = corners.view("<c16")[..., 0].T
    with np.errstate(invalid="ignore"):  # what is not finite is refused later
        centre, along, across = (a + b + c + d) / 4, (a - d + b - c) / 2, (a - b + d - c) / 2
        angle = np.angle(along)
        return np.column_stack([centre.real, centre.imag, abs(along), abs((across * np.exp(-1j * angle)).imag), angle])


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


def copy_of(values: Any) -> Any:
    """Return a copy of the same kind, which stays as it is when the caller reuses its arrays."""
    if type(values) in (list, tuple):
        return type(values)(map(copy_of, values))
    # PyTorch refuses a deep copy of a tensor that has a gradient's history.
    return copy.deepcopy(values.detach() if hasattr(values, "detach") else values)
