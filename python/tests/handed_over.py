"""What the tests of `make dist` share: its files, and the plans that they must give."""

import functools
import json
import re
import shlex

import pytest
from conftest import BUILT, DEM, ROOT, ROUTE, examples, run

DIST = ROOT / "target/dist"


def dist_file(pattern):
    (file,) = DIST.glob(pattern)
    return file


def readme_job():
    """The README's command, as a list of its arguments. It reads the files of a `workplace`."""
    (line,) = (line for block in examples("README.md", "sh") for line in block.splitlines() if " site --dem" in line)
    return shlex.split(line)[1:]


@functools.cache
def plain_siting(*flags):
    """What the plain build makes of that job."""
    job = [{"dem.tif": DEM, "route.geojson": ROUTE}.get(word, word) for word in readme_job()[:-2]]
    return json.loads(run(BUILT / "terrainguard", *job, *flags, "--json"))["siting"]


def assert_same_siting(found, expected):
    def places(siting):
        return [guard[axis] for guard in siting["guards"] for axis in "xy"]

    assert [found[key] for key in ("count", "status", "cost")] == [expected[key] for key in ("count", "status", "cost")]
    assert [*places(found), found["covered"]] == pytest.approx([*places(expected), expected["covered"]], abs=1e-9)


def run_the_commands_tests(folder, launcher, skipped=(), **variables):
    """Runs the Rust suite's tests of the command, on the one that a line of shell starts."""
    folder.mkdir(exist_ok=True)
    settings = "".join(f"export {name}={shlex.quote(str(value))}\n" for name, value in variables.items())
    (folder / "terrainguard").write_text(f'#!/bin/sh\n{settings}exec {shlex.join(map(str, launcher))} "$@"\n')
    (folder / "terrainguard").chmod(0o755)
    chosen = ["command", "reading::", *(f"--skip={name}" for name in skipped)]
    cargo = ["cargo", "test", "--release", "--locked", "--test", "suite", "--"]
    said = run(*cargo, *chosen, cwd=ROOT, TERRAINGUARD_COMMAND=folder)
    passed = int(re.search(r"test result: ok. (\d+) passed", said)[1])
    print(f"{passed} of the command's tests passed")
    assert passed > 50
