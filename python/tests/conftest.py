import json
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILT = Path(os.environ.setdefault("TERRAINGUARD_LIBRARY", str(ROOT / "target/release/libterrainguard.so"))).parent
DEM = ROOT / "examples/data/jacksboro.tif"
ROUTE = ROOT / "examples/data/jacksboro_route.geojson"
MODEL = {"mast": 10, "target": 1.5, "range": 3000}


def run(*command, cwd=None, **variables):
    """Runs a program as a user would, with nothing that points it at this checkout."""
    hidden = ("TERRAINGUARD_LIBRARY", "PYTHONPATH", "MAKEFLAGS", "MFLAGS", "MAKELEVEL")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    environment.update({name: str(value) for name, value in variables.items()})
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def command(job, *arguments, line=ROUTE, **options):
    """The command line's plans."""
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    return json.loads(run(BUILT / "terrainguard", job, "--dem", DEM, "--line", line, "--json", *flags, *arguments))[
        "plans"
    ]


def examples(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    assert found, f"{page} has no {language} example"
    return found


@pytest.fixture(scope="session")
def demo_plan():
    return command("plan", **MODEL)[0]


@pytest.fixture
def workplace(tmp_path):
    """A folder outside the checkout, with the files that the docs' examples name."""
    (tmp_path / "dem.tif").write_bytes(DEM.read_bytes())
    (tmp_path / "route.geojson").write_bytes(ROUTE.read_bytes())
    for name in ("fence.geojson", "streets.geojson", "houses.geojson", "towers.csv"):
        (tmp_path / name).write_bytes(DEM.with_name(name).read_bytes())
    return tmp_path


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("installed")
    run("make", "install", f"PREFIX={prefix}", cwd=ROOT)
    return prefix
