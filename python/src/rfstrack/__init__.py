"""Multi-object tracking with GLMB and LMB filters.

The tracking is done by the program `rfstrack`, which comes with this package and runs as a child process.
"""

from ._count import Counts, count
from ._errors import Error, FrameError, InputWarning
from ._program import find_program
from ._tables import TrackedTable, evaluate, track
from ._tracker import FinalFrame, Tracker, Tracks
from ._writer import SequenceWriter

__all__ = [
    "Counts",
    "Error",
    "FinalFrame",
    "FrameError",
    "InputWarning",
    "SequenceWriter",
    "TrackedTable",
    "Tracker",
    "Tracks",
    "count",
    "evaluate",
    "find_program",
    "track",
]
