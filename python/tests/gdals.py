"""The GDALs that tests choose among: the system's, pyogrio's, a fake, and none."""

import importlib.util
import os
import re
from pathlib import Path

import pytest
from conftest import ROOT, attempt, run

PYOGRIO = Path(importlib.util.find_spec("pyogrio").origin).parent


def pyogrios_gdal():
    return next(PYOGRIO.with_suffix(".libs").glob("libgdal*"))


def fake_gdal(file, compiler="cc", release="3.6.0", number="3060000", without=(), returns=None):
    """Builds a library that gives a version, and whose other functions return 0 unless `returns` says otherwise."""
    listed = (ROOT / "src/gdal_library/functions.rs").read_text().rpartition("functions! {")[2]
    names = set(re.findall(r"\w+", listed)) - {"GDALVersionInfo", *without}
    source = [f"long {name}(void) {{ return {(returns or {}).get(name, 0)}; }}" for name in sorted(names)]
    source += [
        f"""const char *GDALVersionInfo(const char *what) {{ return *what == 'V' ? "{number}" : "{release}"; }}"""
    ]
    file.parent.mkdir(exist_ok=True)
    file.with_name("fake.c").write_text("\n".join(source))
    run(compiler, "-shared", "-fPIC", file.with_name("fake.c"), "-o", file)
    return file


def system_gdal():
    """The file of Debian's GDAL, by its soname."""
    listed = [line.split()[-1] for line in run("/sbin/ldconfig", "-p").splitlines() if "libgdal.so." in line]
    return Path(listed[0])


def without_system_gdal(scratch):
    """What to put before a command. It then gets a view of the system's libraries that lacks GDAL."""
    if attempt("unshare", "--map-root-user", "--mount", "true").returncode != 0:
        pytest.skip("this system allows no private mounts, so its GDAL cannot be hidden")
    libraries = system_gdal().parent.resolve()
    real, view = scratch / "real", scratch / "view"
    for folder in (real, view):
        folder.mkdir()
    for entry in libraries.iterdir():
        if not entry.name.startswith("libgdal"):
            target = os.readlink(entry) if entry.is_symlink() and "/" not in os.readlink(entry) else entry.resolve()
            is_inside = libraries in Path(target).parents
            (view / entry.name).symlink_to(real / Path(target).relative_to(libraries) if is_inside else target)
    mounts = 'mount --rbind "$1" "$2" && mount --bind "$3" "$1" && shift 3 && exec "$@"'
    before = ["unshare", "--map-root-user", "--mount", "sh", "-c", mounts, "sh", libraries, real, view]
    lacks_it = attempt(*before, "gdalinfo", "--version")
    assert "libgdal.so" in lacks_it.stderr, lacks_it
    return before


# Python for a program under test: the file of each GDAL that its process has loaded.
LOADED = "sorted({line.split()[-1] for line in open('/proc/self/maps') if '/libgdal' in line})"
