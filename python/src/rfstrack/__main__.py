"""`python -m rfstrack` runs the program, also where its folder is not on the PATH."""

import os
import signal
import subprocess
import sys

from . import Error, find_program


def main() -> None:
    try:
        command = [find_program(), *sys.argv[1:]]
    except Error as error:
        sys.exit(f"rfstrack: {error}")
    if sys.platform == "win32":
        # Windows has no exec that keeps the process. Ctrl-C reaches the program, which ends in its own time.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
