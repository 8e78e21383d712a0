"""`make dist`: writes to target/dist the files that install with no compiler.  Usage: dist.py VERSION"""

from __future__ import annotations

import json
import shutil
import sys
import tempfile
from pathlib import Path

import archives
import licences
import qgis_zip
from systems import BUILDS, System, buildable_here
from tools import ROOT, run

DIST = ROOT / "target/dist"


def write_wheel(system: System, its_licences: Path, output: Path) -> None:
    contents = {
        "library": str(system.built / system.library),
        "command": str(system.built / system.command),
        "licences": str(its_licences),
        "platform": system.wheel_tag,
    }
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={output}"]
    run(*build, variables={"TERRAINGUARD_WHEEL": json.dumps(contents)})


def main(version: str) -> None:
    systems = buildable_here()
    for system in systems:
        system.build()
    # The folder appears whole, and holds nothing of an earlier version.
    with tempfile.TemporaryDirectory(dir=BUILDS) as folder:
        scratch = Path(folder)
        output = scratch / "dist"
        output.mkdir()
        for system in systems:
            its_licences = licences.write([system], scratch / system.name)
            write_wheel(system, its_licences, output)
            archives.write(system, version, its_licences, scratch, output)
        libraries = {system.name: system.built / system.library for system in systems}
        all_licences = licences.write(systems, scratch / "all")
        qgis_zip.write(libraries, version, output / f"terrainguard-{version}-qgis.zip", all_licences)
        shutil.rmtree(DIST, ignore_errors=True)
        output.rename(DIST)
    for file in sorted(DIST.iterdir()):
        print(f"{file.stat().st_size / 1e6:5.1f} MB  {file.relative_to(ROOT)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
