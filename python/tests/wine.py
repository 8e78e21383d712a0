"""Wine, with a Windows Python that has the wheel installed."""

import contextlib
import re
import subprocess
import sys

import pexpect
from conftest import ROOT, environment, run
from tools import TOOLS, conda_environment

GCC, GXX = "x86_64-w64-mingw32-gcc-posix", "x86_64-w64-mingw32-g++-posix"


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


class Console:
    """A program on a terminal, which Wine makes a Windows console of."""

    def __init__(self, program):
        self.program, self.shown = program, ""

    def read_until(self, pattern):
        self.program.expect(pattern, timeout=120)
        # Wine draws a space by moving the cursor.
        text = self.program.before + (self.program.after if isinstance(self.program.after, str) else "")
        self.shown += re.sub(r"\x1b\[[?\d;]*[a-zA-Z]", "", re.sub(r"\x1b\[\d*C", " ", text))

    def press_ctrl_c_at(self, pattern):
        self.read_until(pattern)
        self.program.sendintr()

    def wait(self):
        self.read_until(pexpect.EOF)
        return self.program.wait()


class Wine:
    """A new installation of Windows, as far as Wine is one."""

    def __init__(self, folder):
        self.folder = folder
        self.variables = {
            "WINEPREFIX": folder / "prefix",
            "WINEDEBUG": "-all",
            # No offer to fetch Mono or Gecko, no menu entries, and no debugger that waits after a crash.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
            "LC_ALL": "C.UTF-8",
        }
        self.quietly("wineboot", "--init")
        self.quietly("wine", "winecfg", "-v", "win10")
        self.quietly("wineserver", "--wait")
        # Wine's own services would otherwise start within a test, and hold its pipes open.
        self.quietly("wineserver", "--persistent")
        self.quietly("wineboot")
        missing = folder / "prefix/drive_c/windows/system32/bcryptprimitives.dll"
        if not missing.exists():
            run(GCC, "-shared", ROOT / "tests/c/process_prng.c", "-ladvapi32", "-o", missing)

    def quietly(self, *command, check=True):
        nowhere = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
        subprocess.run(command, env=environment(**self.variables), check=check, timeout=300, **nowhere)

    def close(self):
        self.quietly("wineserver", "--kill", check=False)

    def run(self, *command, cwd=None, **variables):
        return run("wine", *command, cwd=cwd, **self.variables, **variables)

    def attempt(self, *command, cwd=None, **variables):
        settings = environment(**self.variables, **variables)
        command = ["wine", *map(str, command)]
        # Python's own tracebacks come in Windows's code page.
        streams = {"input": "", "capture_output": True, "errors": "backslashreplace"}
        return subprocess.run(command, cwd=cwd, env=settings, timeout=300, **streams)

    @contextlib.contextmanager
    def console(self, *command, cwd, **variables):
        settings = {"cwd": cwd, "env": environment(**self.variables, **variables), "dimensions": (50, 200)}
        with pexpect.spawn("wine", list(map(str, command)), encoding="utf-8", **settings) as program:
            yield Console(program)

    def install(self, wheel):
        """Gives the folder Scripts of a new environment. Its path has a space and an accent."""
        downloads, venv = TOOLS / "windows-wheels", self.folder / "prefix/drive_c/Zoë's tools"
        for_windows = ["--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:"]
        run(sys.executable, "-m", "pip", "download", *for_windows, "--dest", downloads, wheel)
        python = conda_environment("windows-python", ["python=3.11"], "win-64") / "python.exe"
        self.run(python, "-m", "venv", f"C:\\{venv.name}")
        offline = ["--no-index", "--no-compile", "--find-links", windows_path(downloads)]
        self.run(venv / "Scripts/python.exe", "-m", "pip", "install", *offline, windows_path(wheel))
        return venv / "Scripts"
