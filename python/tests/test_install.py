"""Each way of installing, used from outside the checkout."""

import shutil
import sys

import pytest
from conftest import BUILT, ROOT, examples, run, shell

PLAN = (
    "import terrainguard; print(terrainguard.plan('dem.tif', 'route.geojson', mast=10, target=1.5, range=3000).count)"
)


def test_destdir_holds_everything_and_uninstall_removes_it(tmp_path):
    stage, settings = tmp_path / "a stage", ["PREFIX=/opt/tg"]
    run("make", "install", f"DESTDIR={stage}", *settings, cwd=ROOT)
    files = {str(path.relative_to(stage / "opt/tg")) for path in stage.rglob("*") if not path.is_dir()}
    assert files >= {
        "bin/terrainguard",
        "include/terrainguard.h",
        "include/terrainguard.hpp",
        "lib/libterrainguard.a",
        "lib/libterrainguard.so",
        "lib/libterrainguard.so.1",
        "lib/cmake/terrainguard/terrainguardConfig.cmake",
        "share/bash-completion/completions/terrainguard",
    }
    assert (stage / "opt/tg/lib/pkgconfig/terrainguard.pc").read_text().startswith("prefix=/opt/tg\n")
    assert "min\\-range" in (stage / "opt/tg/share/man/man1/terrainguard-plan.1").read_text()
    run("make", "uninstall", f"DESTDIR={stage}", *settings, cwd=ROOT)
    assert not [path for path in stage.rglob("*") if not path.is_dir()]


def test_the_c_page_through_pkg_config_and_cmake(installed, workplace, demo_plan):
    for name in ("route.c", "route.cpp", "arrays.c", "CMakeLists.txt"):
        shutil.copy(ROOT / "examples" / name, workplace)
    for language, name in [("cpp", "route.cpp"), ("cmake", "CMakeLists.txt")]:
        assert examples("docs/c.md", language)[0] in (workplace / name).read_text()
    said = shell("".join(block for block in examples("docs/c.md", "sh")), installed, workplace)
    # Shared from C, static from C, and C++.
    assert said.count(f"{demo_plan['count']} guards cover {100 * demo_plan['covered']:g}%") == 3
    assert "libterrainguard" not in run("readelf", "-d", workplace / "route-static")


def plans_after_pip_install(source, workplace):
    run(sys.executable, "-m", "venv", workplace / "venv")
    run(workplace / "venv/bin/pip", "install", source)
    return int(run(workplace / "venv/bin/python", "-c", PLAN, cwd=workplace))


def test_a_wheel_in_a_new_environment(workplace, demo_plan):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", workplace, ROOT)
    (wheel,) = workplace.glob("terrainguard-*-py3-none-*.whl")
    assert plans_after_pip_install(wheel, workplace) == demo_plan["count"]
    assert run(workplace / "venv/bin/terrainguard", "--version") == run(BUILT / "terrainguard", "--version")


@pytest.mark.rebuilds
def test_pip_install_from_git(workplace, demo_plan):
    assert plans_after_pip_install(f"git+file://{ROOT}", workplace) == demo_plan["count"]


@pytest.mark.rebuilds
def test_cargo_install_from_git(workplace, demo_plan):
    run("cargo", "install", "--git", f"file://{ROOT}", "--root", workplace, cwd=workplace)
    said = shell(
        "terrainguard plan --dem dem.tif --line route.geojson --mast 10 --target 1.5 --range 3000", workplace, workplace
    )
    assert f"valley route: {demo_plan['count']} guards" in said


@pytest.mark.rebuilds
def test_cargo_package(tmp_path):
    run("cargo", "package", "--allow-dirty", "--target-dir", tmp_path, cwd=ROOT)
    assert list(tmp_path.glob("package/terrainguard-*.crate"))
