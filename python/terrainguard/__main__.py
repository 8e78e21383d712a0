"""Starts the `terrainguard` command that the wheel holds, and tells it where pyogrio's GDAL is."""

import os
import signal
import subprocess
import sys
from pathlib import Path

from ._gdal import folders_to_offer


def main() -> None:
    command = Path(__file__).with_name("bin") / ("terrainguard.exe" if sys.platform == "win32" else "terrainguard")
    if not command.is_file():
        sys.exit(f"error: this copy of the package has no command, which would be {command}; install a wheel")
    arguments = [str(command), *sys.argv[1:]]
    environment = {**os.environ, "_TERRAINGUARD_GDAL_FOLDERS": os.pathsep.join(folders_to_offer())}
    if sys.platform == "win32":
        # Windows cannot hand a process over. The command hears Ctrl-C too, and must be left to finish its files.
        for interrupt in (signal.SIGINT, signal.SIGBREAK):
            signal.signal(interrupt, lambda *_: None)
        sys.exit(subprocess.call(arguments, env=environment))
    os.execve(command, arguments, environment)


if __name__ == "__main__":
    main()
