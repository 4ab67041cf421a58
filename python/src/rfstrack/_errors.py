class Error(Exception):
    """The program refused something, or failed. The message is the program's own."""


class FrameError(Error, ValueError):
    """One frame was refused. The tracker or writer is as it was before, and takes the next frame."""


class InputWarning(UserWarning):
    """The input was used, but something about it looks wrong."""
