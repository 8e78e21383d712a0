"""The files of `make dist` for Windows, under Wine."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import geopandas
import pytest
from conftest import BUILT, ROOT, examples, run
from gdals import fake_gdal
from handed_over import assert_same_siting, dist_file, plain_siting, readme_job, run_the_commands_tests
from wine import GCC, GXX, Wine, windows_path

pytestmark = pytest.mark.dist

SCENARIOS = windows_path(Path(__file__).with_name("windows_scenarios.py"))
INPUTS = ["--dem", "dem.tif", "--line", "route.geojson"]

NOT_FOR_WINDOWS = [
    # It sends SIGTERM, which Windows lacks. Ctrl-C is tested here instead.
    "an_interrupted_run_leaves_the_old_file",
    # It wants the command's figures to be those of the library for Linux, to the last bit.
    "the_table_example_prints_what_the_command_saves",
]


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    started = Wine(tmp_path_factory.mktemp("wine"))
    yield started
    started.close()


@pytest.fixture(scope="module")
def scripts(wine):
    return wine.install(dist_file("*win_amd64.whl"))


@pytest.fixture(scope="module")
def pyogrio(scripts):
    return windows_path(scripts.parent / "Lib/site-packages/pyogrio")


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    shutil.unpack_archive(dist_file("*windows-x86_64.zip"), folder)
    return next(folder.iterdir())


def test_the_wheel_gives_the_same_plan(wine, scripts, workplace):
    (workplace / "readme.py").write_text(*examples("README.md", "python"))
    assert wine.run(scripts / "python.exe", "readme.py", cwd=workplace) == "14 optimal\n"
    printed = wine.run(scripts / "terrainguard.exe", *readme_job(), "--json", "-o", "masts.gpkg", cwd=workplace)
    assert_same_siting(json.loads(printed)["siting"], plain_siting())
    assert len(geopandas.read_file(workplace / "masts.gpkg", layer="guards")) == 14


def test_highs_proves_what_it_does_on_linux(wine, scripts, workplace):
    flags = ["--masts=10:1,30:2", "--budget=9", "--site-spacing=300"]
    job = [word for word in readme_job()[:-2] if word not in ("--mast", "10")]
    found = json.loads(wine.run(scripts / "terrainguard.exe", *job, *flags, "--json", cwd=workplace))["siting"]
    assert_same_siting(found, json.loads(run(BUILT / "terrainguard", *job, *flags, "--json", cwd=workplace))["siting"])


@pytest.mark.parametrize("scenario", ["paths", "open_files", "search", "errors", "in_qgis"])
def test_from_python_on_windows(scenario, wine, scripts, workplace):
    fake_gdal(workplace / "fake.dll", GCC, returns={"GDALGetDriverCount": -1})
    run(GCC, "-shared", "-x", "c", "/dev/null", "-o", workplace / "qgis_core.dll")
    with zipfile.ZipFile(dist_file("*qgis*.zip")) as archive:
        archive.extractall(workplace / "plugins")
    done = wine.attempt(scripts / "python.exe", SCENARIOS, scenario, cwd=workplace)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_the_console_shows_any_name_in_any_code_page(wine, scripts, workplace):
    route = (workplace / "route.geojson").read_text().replace("valley route", "Żółć é Ωμέγα")
    (workplace / "route.geojson").write_text(route)
    for page in (437, 1252):
        job = f"chcp {page} & terrainguard plan {' '.join(INPUTS)} --sight profile"
        with wine.console("cmd", "/c", job, cwd=workplace, WINEPATH=windows_path(scripts)) as console:
            assert console.wait() == 0
        assert "warning: Żółć é Ωμέγα: " in console.shown and re.search(r"Żółć é Ωμέγα: \d+ guards", console.shown)


def test_ctrl_c_leaves_the_old_file(wine, scripts, workplace):
    (workplace / "plan.gpkg").write_text("precious")
    before = set(workplace.iterdir())
    job = ["plan", *INPUTS, "--step=0.3", "-o", "plan.gpkg"]
    with wine.console(scripts / "terrainguard.exe", *job, cwd=workplace) as console:
        console.press_ctrl_c_at(r"\d%")
        assert console.wait() == 130
    assert (workplace / "plan.gpkg").read_text() == "precious" and set(workplace.iterdir()) == before
    assert "Traceback" not in console.shown


def test_ctrl_c_keeps_a_sitings_best_plan(wine, scripts, workplace):
    job = [*readme_job()[:-2], "--fov=20", "--time-limit=600", "-o", "best.json"]
    with wine.console(scripts / "terrainguard.exe", *job, cwd=workplace) as console:
        console.press_ctrl_c_at(r"best.{1,8}plan")
        assert console.wait() == 130
    assert json.loads((workplace / "best.json").read_text())["siting"]["covered"] > 0.99


def test_ctrl_c_in_python(wine, scripts, workplace):
    with wine.console(scripts / "python.exe", SCENARIOS, "interrupted", cwd=workplace) as console:
        console.press_ctrl_c_at("working")
        assert console.wait() == 0
    assert "stopped by the keyboard" in console.shown


def test_the_c_examples_link_and_run(wine, unpacked, pyogrio, workplace, demo_plan):
    expected = f"{demo_plan['count']} guards cover {100 * demo_plan['covered']:g}%"
    found = {"WINEPATH": windows_path(unpacked / "bin"), "TERRAINGUARD_GDAL": pyogrio}
    flags = run("pkg-config", "--cflags", "--libs", "terrainguard", PKG_CONFIG_PATH=unpacked / "lib/pkgconfig")
    run(GCC, ROOT / "examples/route.c", *flags.split(), "-o", workplace / "route.exe")
    assert wine.run("route.exe", "dem.tif", "route.geojson", cwd=workplace, **found).startswith(expected)
    without = wine.attempt("route.exe", "dem.tif", "route.geojson", cwd=workplace, WINEPATH=found["WINEPATH"])
    assert without.returncode == 1 and "Install GDAL" in without.stderr

    # CMake takes the import library that is meant for Microsoft's compiler.
    cross = ["-DCMAKE_SYSTEM_NAME=Windows", f"-DCMAKE_CXX_COMPILER={GXX}", "-DCMAKE_EXE_LINKER_FLAGS=-static"]
    run("cmake", "-S", ROOT / "examples", "-B", workplace / "build", f"-DCMAKE_PREFIX_PATH={unpacked}", *cross)
    run("cmake", "--build", workplace / "build")
    assert wine.run("build/route.exe", "dem.tif", "route.geojson", cwd=workplace, **found).startswith(expected)


@pytest.mark.parametrize(("compiler", "source"), [(GCC, "contract.c"), (GXX, "wrapper.cpp")])
def test_the_abi_keeps_its_contract(compiler, source, wine, unpacked, pyogrio, workplace):
    linked = ["-I", unpacked / "include", unpacked / "lib/terrainguard.lib", "-static"]
    run(compiler, ROOT / "tests/c" / source, *linked, "-o", workplace / "program.exe")
    found = {"WINEPATH": windows_path(unpacked / "bin"), "TERRAINGUARD_GDAL": pyogrio}
    done = wine.attempt("program.exe", "dem.tif", "route.geojson", cwd=workplace, **found)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_the_dll_exports_what_the_plain_build_does_and_needs_only_windows(unpacked):
    tables = run("x86_64-w64-mingw32-objdump", "-p", unpacked / "bin/terrainguard.dll")
    exported = tables.partition("[Ordinal/Name Pointer] Table")[2].partition("\n\n")[0]
    plain = run("nm", "-Dj", "--defined-only", BUILT / "libterrainguard.so")
    assert set(re.findall(r"\] (\w+)", exported)) == set(plain.split())
    of_windows = "kernel32 ntdll advapi32 msvcrt userenv ws2_32 bcryptprimitives api-ms-win-core-synch-l1-2-0".split()
    tables += run("x86_64-w64-mingw32-objdump", "-p", unpacked / "bin/terrainguard.exe")
    assert set(re.findall(r"dll name: (.*)\.dll", tables.lower())) <= set(of_windows)


def test_highs_runs_nothing_when_a_thread_ends():
    """MinGW would run it on freed memory, which only sometimes hangs or crashes. See packaging/highs.cmake."""
    builds = ROOT.glob("target/dist-build/windows-x86_64/*/release/build/highs-sys-*/out/lib/libhighs.a")
    needed = run("x86_64-w64-mingw32-nm", "--undefined-only", max(builds, key=lambda file: file.stat().st_mtime))
    assert "__emutls_get_address" in needed and "__cxa_thread_atexit" not in needed


def test_the_commands_tests_pass(wine, unpacked, pyogrio, tmp_path, monkeypatch):
    monkeypatch.setenv("TERRAINGUARD_COMMAND_IS_FOR_WINDOWS", "1")
    launcher = ["wine", unpacked / "bin/terrainguard.exe"]
    run_the_commands_tests(tmp_path, launcher, NOT_FOR_WINDOWS, TERRAINGUARD_GDAL=pyogrio, **wine.variables)
