"""A build that looks for GDAL: the order of its search, and what it does with none."""

import functools
import http.server
import json
import shutil
import ssl
import sys
import threading
from pathlib import Path

import pytest
from conftest import BUILT, DEM, ROOT, ROUTE, attempt, command, run
from gdals import LOADED, PYOGRIO, fake_gdal, pyogrios_gdal, system_gdal, without_system_gdal

LOADING = ROOT / "target/loading/debug"
COMMAND = LOADING / "terrainguard"
PROFILE = ["profile", "--dem", DEM, "--line", ROUTE, "--step", 1000]
WORKED = "distance,elevation\n0,0\n10,6\n20,2\n30,5\n40,4\n50,12\n60,3\n70,5\n80,0\n"


@functools.cache
def samples():
    """How many the plain build takes for PROFILE."""
    return len(run(BUILT / "terrainguard", *PROFILE).splitlines()) - 1


@pytest.fixture(scope="module")
def hidden(tmp_path_factory):
    return without_system_gdal(tmp_path_factory.mktemp("hidden"))


def in_python(script, *before, python=sys.executable, cwd=None, **variables):
    """Runs a script with the package on that build, and gives the JSON that it prints."""
    start = f"import json, sys\nDEM, ROUTE = {str(DEM)!r}, {str(ROUTE)!r}\n"
    package = {"PYTHONPATH": ROOT / "python", "TERRAINGUARD_LIBRARY": LOADING / "libterrainguard.so"}
    return json.loads(run(*before, python, "-c", start + script, cwd=cwd, **package, **variables))


def chosen_after(host, *before, **settings):
    """The GDAL that is used once a host has run, and all that are then in the process. It must work, too."""
    script = f"""{host}
import terrainguard
assert len(terrainguard.profile(DEM, ROUTE, step=1000, line_crs=4326).distance) == {samples()}
print(json.dumps([terrainguard.gdal().path, {LOADED}]))"""
    chosen, loaded = in_python(script, *before, **settings)
    return Path(chosen).resolve(), {Path(each).resolve() for each in loaded}


def test_it_is_linked_to_no_gdal_and_exports_what_a_plain_build_does():
    def symbols(library, which):
        return set(run("nm", "--dynamic", which, "--format=just-symbols", library).split())

    plain, loading = BUILT / "libterrainguard.so", LOADING / "libterrainguard.so"
    assert symbols(loading, "--defined-only") == symbols(plain, "--defined-only")
    assert "GDALOpenEx" in symbols(plain, "--undefined-only") & symbols(system_gdal(), "--defined-only")
    assert not symbols(loading, "--undefined-only") & symbols(system_gdal(), "--defined-only")
    assert "libgdal" in run("readelf", "-d", plain) and "libgdal" not in run("readelf", "-d", loading, COMMAND)


@pytest.mark.parametrize("built", [BUILT, LOADING])
def test_the_command_uses_the_systems_and_says_so(built):
    release = run("gdal-config", "--version").strip()
    assert run(built / "terrainguard", "--version").splitlines()[1] == f"GDAL {release} at {system_gdal()}"
    assert run(built / "terrainguard", *PROFILE) == run(BUILT / "terrainguard", *PROFILE)


def test_pyogrios_comes_before_the_systems_and_uses_its_own_data(tmp_path):
    (tmp_path / "proj.db").write_text("of some other PROJ")
    nodes = "".join(f'<node id="{id}" lat="36.6" lon="{lon}"/>' for id, lon in [(1, -84.3), (2, -84.2)])
    way = '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="track"/></way>'
    (tmp_path / "track.osm").write_text(f'<?xml version="1.0"?><osm version="0.6">{nodes}{way}</osm>')
    host = "import terrainguard; terrainguard.profile(DEM, 'track.osm'); assert 'pyogrio' not in sys.modules"
    elsewhere = dict.fromkeys(["PROJ_DATA", "PROJ_LIB", "GDAL_DATA"], tmp_path)
    assert chosen_after(host, cwd=tmp_path, **elsewhere) == (pyogrios_gdal(), {pyogrios_gdal()})


@pytest.mark.parametrize("order", ["import pyogrio; terrainguard.gdal()", "terrainguard.gdal(); import pyogrio"])
def test_pyogrio_shares_its_gdal_whichever_comes_first(order):
    host = f"import terrainguard; {order}; assert pyogrio.read_info(ROUTE)['crs'] == 'EPSG:4326'"
    assert chosen_after(host) == (pyogrios_gdal(), {pyogrios_gdal()})


def test_the_hosts_comes_before_pyogrios():
    system = system_gdal().resolve()
    assert chosen_after(f"import ctypes; ctypes.CDLL('{system}')") == (system, {system})


def test_a_hosts_that_lacks_drivers_is_the_last_resort(hidden, tmp_path):
    assert chosen_after("import rasterio")[0] == pyogrios_gdal()
    no_pyogrio = "import rasterio; sys.modules['pyogrio'] = None"
    assert chosen_after(no_pyogrio)[0] == system_gdal().resolve()
    assert chosen_after(no_pyogrio, *hidden)[0].parent.name == "rasterio.libs"
    run("ogr2ogr", tmp_path / "route.kml", ROUTE)
    script = f"""{no_pyogrio}
import terrainguard
try: terrainguard.profile(DEM, 'route.kml')
except terrainguard.Error as error: print(json.dumps(str(error)))"""
    message = in_python(script, *hidden, cwd=tmp_path)
    assert "route.kml needs the driver KML" in message and "rasterio.libs" in message


@pytest.mark.parametrize("named", [pyogrios_gdal(), PYOGRIO, PYOGRIO.parent, pyogrios_gdal().parent])
def test_the_one_that_the_user_names_comes_first(named):
    assert chosen_after(f"import ctypes; ctypes.CDLL('{system_gdal()}')", TERRAINGUARD_GDAL=named)[0] == pyogrios_gdal()


def test_a_program_that_is_linked_to_gdal(tmp_path):
    (tmp_path / "libterrainguard.so.1").symlink_to(LOADING / "libterrainguard.so")
    libraries = ["-L", LOADING, "-lterrainguard", "-lgdal", f"-Wl,-rpath,{tmp_path}"]
    run("c++", "-std=c++17", "-I", ROOT / "include", ROOT / "tests/c/linked_to_gdal.cpp", *libraries, cwd=tmp_path)
    own, count = run("gdal-config", "--version").strip(), command("plan", step=1000, sight="profile")[0]["count"]
    other = run(sys.executable, "-c", "import pyogrio; print(pyogrio.__gdal_version_string__)").strip()
    program = functools.partial(run, tmp_path / "a.out", DEM, ROUTE, cwd=tmp_path)
    assert program() == program(GDAL_SKIP="KML LIBKML") == f"{own} {own} {count}\n"
    assert program(TERRAINGUARD_GDAL=PYOGRIO) == f"{own} {other} {count}\n"


def test_qgis_gets_no_second_gdal_whatever_is_named_or_lacking():
    system, settings = system_gdal().resolve(), {"TERRAINGUARD_GDAL": PYOGRIO, "GDAL_SKIP": "KML LIBKML"}
    assert chosen_after("import qgis.core", python="/usr/bin/python3", **settings) == (system, {system})


def test_a_named_one_that_is_unusable_is_an_error_though_another_would_do(tmp_path):
    (tmp_path / "text.so").write_text("not a library" * 10)
    for named, words in [
        (tmp_path / "absent.so", "No such file"),
        (tmp_path / "text.so", "does not load"),
        (ROOT / "docs", "where no usable GDAL is"),
        (system_gdal().with_name("libz.so.1"), "is not GDAL"),
        (fake_gdal(tmp_path / "old.so", release="3.5.3", number="3050300"), "is GDAL 3.5.3, which is too old"),
        (fake_gdal(tmp_path / "odd.so", without=["GDALOpenEx"]), "lacks the function GDALOpenEx"),
    ]:
        done = attempt(COMMAND, *PROFILE, TERRAINGUARD_GDAL=named)
        assert done.returncode == 1 and f"TERRAINGUARD_GDAL is {named}" in done.stderr and words in done.stderr, done


def test_one_that_is_too_old_is_passed_over_and_named_if_none_is_left(hidden, tmp_path):
    old = fake_gdal(tmp_path / "lib/libgdal.so.31", release="3.5.3", number="3050300")
    assert run(COMMAND, "--version", CONDA_PREFIX=tmp_path).endswith(f"{system_gdal()}\n")
    assert f"({old} is GDAL 3.5.3, which is too old)" in run(*hidden, COMMAND, "--version", CONDA_PREFIX=tmp_path)


def test_the_working_folder_is_not_searched(hidden, tmp_path):
    fake_gdal(tmp_path / "libgdal.so.40")
    assert "no GDAL: " in run(*hidden, COMMAND, "--version", cwd=tmp_path, CONDA_PREFIX=".")
    assert "GDAL 3.6.0 at " in run(*hidden, COMMAND, "--version", LD_LIBRARY_PATH=tmp_path)


def test_with_none_bare_profiles_work_and_the_rest_says_what_to_install(hidden, tmp_path):
    (tmp_path / "worked.csv").write_text(WORKED)
    (tmp_path / "sites.csv").write_text("distance,mast\n0,5\n50,5\n")
    bare, outputs = ["plan", "--profile", "worked.csv"], ["-o", "a.csv", "-o", "a.json", "--plot", "a.svg"]
    assert "6 guards, proven optimal" in run(*hidden, COMMAND, *bare, *outputs, "--report", "a.html", cwd=tmp_path)
    run(*hidden, COMMAND, *bare, "--sites", "sites.csv", "--existing", "80", "--ignore", "0:10", cwd=tmp_path)
    run(*hidden, COMMAND, "check", "--profile", "worked.csv", "--guards", "a.json", cwd=tmp_path)
    run(*hidden, COMMAND, "link", "--profile", "worked.csv", "--mast", "20", cwd=tmp_path)
    (tmp_path / "book.xlsx").write_bytes(b"PK\3\4")
    files = set(tmp_path.iterdir())
    for arguments in [
        PROFILE,
        ["profile", "--dem", DEM.parent, "--line", ROUTE],
        ["plan", "--profile", "book.xlsx"],
        [*bare, "-o", "b.csv", "--output-crs", "EPSG:4326"],
        [*bare, "--existing", "POINT (1 1)"],
        [*bare, "--forbid", ROUTE],
    ]:
        done = attempt(*hidden, COMMAND, *arguments, cwd=tmp_path)
        assert done.returncode == 1 and "none was found. Install GDAL" in done.stderr, done
    assert set(tmp_path.iterdir()) == files


def test_with_none_python_solves_the_paper_and_finds_one_that_comes_later(hidden):
    script = f"""
sys.modules['pyogrio'] = None
import concurrent.futures, terrainguard
found = [terrainguard.solve_two_sided([0, 10, 20, 30], [0, 6, 2, 5])]
hill = terrainguard.Raster([[0, 30, 0]], (0, 10, 0, 10, 0, -10))
found.append(terrainguard.line_of_sight(hill, (5, 5), (25, 5), mast=10).cause)
try: terrainguard.Raster(DEM)
except terrainguard.Error as error: found.append('pip install pyogrio' in str(error))
terrainguard._native.call('gdal_add_folder', '{PYOGRIO}')
with concurrent.futures.ThreadPoolExecutor(8) as pool:
    found += set(pool.map(lambda _: len(terrainguard.profile(DEM, ROUTE, step=1000).distance), range(8)))
print(json.dumps(found))"""
    assert in_python(script, *hidden) == [[0, 1, 3], "ground", True, samples()]


def test_a_missing_driver_says_what_to_install(tmp_path):
    (tmp_path / "tiles").mkdir()
    shutil.copy(DEM, tmp_path / "tiles")
    run("gdal_translate", "-q", DEM, tmp_path / "tiles/dem.nc")
    # In a folder, a tile that was passed over would be a void.
    run("gdalbuildvrt", "-q", "dem.vrt", "tiles/dem.nc", cwd=tmp_path)
    for dem in ["tiles/dem.nc", "NETCDF:tiles/dem.nc:Band1", "tiles", "dem.vrt"]:
        done = attempt(COMMAND, "profile", "--dem", dem, "--line", ROUTE, cwd=tmp_path, TERRAINGUARD_GDAL=PYOGRIO)
        words = ["needs the driver netCDF", str(pyogrios_gdal()), "libgdal-netcdf", "TERRAINGUARD_GDAL"]
        assert done.returncode == 1 and all(each in done.stderr for each in words), done
    # HDF5's driver would open this one, with no place on the map.
    run("gdal_translate", "-q", "-co", "FORMAT=NC4", DEM, tmp_path / "four.nc")
    for built in (BUILT, LOADING):
        start = functools.partial(attempt, built / "terrainguard", cwd=tmp_path, GDAL_SKIP="netCDF GPKG")
        assert "needs the driver netCDF" in start("profile", "--dem", "four.nc", "--line", ROUTE).stderr
        assert "needs the driver GPKG" in start(*PROFILE, "-o", "profile.gpkg").stderr


@pytest.mark.parametrize("built", [BUILT, LOADING])
def test_without_projs_database_feet_are_not_read_as_metres(built, tmp_path):
    place = ["-a_srs", "EPSG:32616+6360", "-a_ullr", 0, 20, 20, 0]
    run("gdal_create", "-outsize", 2, 2, "-burn", 3937, "-ot", "Int16", *place, tmp_path / "feet.tif")
    job = [built / "terrainguard", "profile", "--dem", tmp_path / "feet.tif", "--line", "LINESTRING (5 5, 15 5)"]
    assert float(run(*job).splitlines()[1].split(",")[2]) == pytest.approx(1200)
    done = attempt(*job, PROJ_DATA=tmp_path, PROJ_LIB=tmp_path)
    assert done.returncode == 1 and "cannot read PROJ's database" in done.stderr, done


def test_pyogrios_trusts_the_certificates_of_certifi(tmp_path):
    packages, key = tmp_path / "packages", tmp_path / "key.pem"
    (packages / "certifi").mkdir(parents=True)
    for folder in (PYOGRIO, PYOGRIO.with_suffix(".libs")):
        (packages / folder.name).symlink_to(folder)
    certificate = packages / "certifi/cacert.pem"
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", *subject, "-keyout", key, "-out", certificate)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=DEM.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        job = ["profile", "--dem", DEM, "--line", f"https://127.0.0.1:{server.server_port}/{ROUTE.name}"]
        no_others = ["env", "-u", "SSL_CERT_FILE", "-u", "CURL_CA_BUNDLE", "no_proxy=127.0.0.1"]
        outcomes = [attempt(*no_others, COMMAND, *job, TERRAINGUARD_GDAL=each) for each in (packages, PYOGRIO)]
        server.shutdown()
    assert [done.returncode for done in outcomes] == [0, 1] and "certificate" in outcomes[1].stderr, outcomes
