"""Hops over the demo's raster, beside SPLAT!."""

import random
import re
import shutil

import numpy
import pytest
import terrainguard
from conftest import DEM, run

CELL = 1 / 1200


def splat_tile(folder):
    """Writes the demo's elevations as SPLAT!'s tile from 36° N, 85° W, and gives the same cells as a raster."""
    run(
        "gdalwarp",
        "-q",
        "-te",
        -85,
        36,
        -84,
        37,
        "-ts",
        1200,
        1200,
        "-ot",
        "Int16",
        "-of",
        "EHdr",
        DEM,
        folder / "t.bil",
    )
    cells = numpy.fromfile(folder / "t.bil", dtype=numpy.int16).reshape(1200, 1200).clip(0)
    # Its rows run from south to north, and from east to west.
    (folder / "36:37:84:85.sdf").write_text("\n".join(map(str, [85, 36, 84, 37, *cells[::-1, ::-1].ravel()])) + "\n")
    return terrainguard.Raster(
        cells.astype(float), (-85 - CELL / 2, CELL, 0, 37 - CELL / 2, 0, -CELL), dem_crs=4326, nodata=0
    )


def splat_needs(folder, ends, mast, frequency):
    """The far masts that SPLAT! asks for: for a sight line, and for 60% of the zone."""
    for name, (x, y), height in zip(("tx", "rx"), ends, (mast, 1)):
        (folder / f"{name}.qth").write_text(f"{name}\n{y}\n{-x}\n{height} meters\n")
    # It takes a frequency only beside the constants of its propagation model.
    (folder / "tx.lrp").write_text(f"15\n0.005\n301\n{frequency}\n5\n0\n0.5\n0.5\n")
    # On some hops it never ends.
    run("timeout", 20, "splat", "-t", "tx", "-r", "rx", "-metric", cwd=folder)
    report = " ".join((folder / "tx-to-rx.txt").read_text(errors="replace").split())
    found = [re.search(rf"at least ([\d.]+) meters AGL to clear {what}", report) for what in ("all", "60%")]
    return [float(height[1]) if height else 1 for height in found]


@pytest.mark.skipif(not shutil.which("splat"), reason="SPLAT! is not installed")
def test_the_far_masts_are_splats(tmp_path):
    """SPLAT! takes the nearest cell, so the hops run along columns of cells, where both have the same ground."""
    raster, rng, blocked = splat_tile(tmp_path), random.Random(1), 0
    for hop in range(12):
        x, y = -84.35 + CELL * rng.randrange(200), 36.55 + CELL * rng.randrange(150)
        ends = [(x, y), (x, y + CELL * rng.randint(20, 60) * (-1) ** hop)]
        theirs = splat_needs(tmp_path, ends, 150, 900)
        ours = [terrainguard.link(raster, ends, mast=150, frequency=f, link_refraction=0) for f in (None, 900)]
        assert [max(link.far_mast_needed, 1) for link in ours] == pytest.approx(theirs, abs=0.5)
        blocked += theirs[0] > 1
    assert 4 <= blocked < 12
