"""Running programs, and fetching those that Debian lacks from conda-forge into target/tools."""

from __future__ import annotations

import functools
import json
import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TOOLS = ROOT / "target/tools"


def run(*command: str | Path, variables: Mapping[str, str] | None = None) -> None:
    """Runs a program in the checkout, and ends this one if it fails."""
    environment = {**os.environ, **(variables or {})}
    # CMake would install HiGHS under it.
    if "DESTDIR" not in (variables or {}):
        environment.pop("DESTDIR", None)
    if subprocess.run(command, cwd=ROOT, env=environment, check=False).returncode != 0:
        raise SystemExit(f"This failed: {' '.join(map(str, command))}")


def output_of(*command: str | Path) -> str:
    return subprocess.check_output(command, cwd=ROOT, text=True).strip()


@functools.cache
def crates() -> list[dict[str, Any]]:
    """Cargo's record of each crate that a build may use."""
    metadata = output_of("cargo", "metadata", "--locked", "--all-features", "--format-version=1")
    return [crate for crate in json.loads(metadata)["packages"] if crate["source"]]


def folder_of_crate(name: str) -> Path:
    return next(Path(crate["manifest_path"]).parent for crate in crates() if crate["name"] == name)


def conda_environment(name: str, packages: Sequence[str], platform: str = "linux-64") -> Path:
    """The folder of an environment that has these packages. It is made once."""
    folder, wanted = TOOLS / name, "\n".join([platform, *packages])
    receipt = folder / "terrainguard-packages.txt"
    if receipt.exists() and receipt.read_text() == wanted:
        return folder
    installer = next(filter(None, map(shutil.which, ["micromamba", "mamba", "conda"])), None)
    if installer is None:
        raise SystemExit(f"Install micromamba, mamba or conda. One must fetch {', '.join(packages)} from conda-forge.")
    shutil.rmtree(folder, ignore_errors=True)
    print(f"Installing from conda-forge: {' '.join(packages)}", flush=True)
    channel = ["--override-channels", "--channel", "conda-forge"]
    create = [installer, "create", "--yes", "--quiet", "--prefix", str(folder)]
    run(*create, *channel, *packages, variables={"CONDA_SUBDIR": platform, "CONDA_OVERRIDE_WIN": "10"})
    receipt.write_text(wanted)
    return folder


def write_if_changed(path: Path, text: str) -> Path:
    """Writes a file that a build reads, without making that build stale."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists() or path.read_text() != text:
        path.write_text(text)
    return path
