"""The report, in Chromium."""

import json
import os
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
import terrainguard
from conftest import BUILT, DEM, MODEL, ROUTE, run
from playwright.sync_api import expect, sync_playwright

NAME = "</title><script>alert(1)</script> & \"Sons\" 'n' $(touch owned)"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


@pytest.fixture
def opened(browser):
    """Opens a file, which must then load nothing, open no dialog and log nothing."""
    page, faults = browser.new_page(viewport={"width": 1100, "height": 1000}), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, faults.append)
    page.on("request", lambda request: request.url.endswith(".html") or faults.append(request.url))
    yield lambda path: (page.goto(path.as_uri()), page)[1]
    page.close()
    assert faults == []


def rows(page, table):
    titles = page.locator(f"#{table} th").all_inner_texts()
    return [dict(zip(titles, row.split("\t"))) for row in page.locator(f"#{table} tbody tr").all_inner_texts()]


def siting_of(*arguments, cwd=None):
    return json.loads(run(BUILT / "terrainguard", *arguments, "--json", cwd=cwd))["siting"]


def test_a_sitings_map_and_schedule_by_clicking(opened, tmp_path):
    job = [
        "--mast=10",
        "--target=1.5",
        "--range=3000",
        "--sides=any",
        "--corridor=500",
        "--fov=60",
        "--link-range=5000",
    ]
    siting = siting_of("site", "--dem", DEM, "--line", ROUTE, *job, "--report", tmp_path / "r.html")
    page = opened(tmp_path / "r.html")
    cameras = sum(len(guard["cameras"]) for guard in siting["guards"])
    expect(page.locator(".answer")).to_contain_text(f"with {cameras} cameras cover 100% of 39.5 km of line")
    for row, guard in zip(rows(page, "schedule"), siting["guards"], strict=True):
        assert (row["Guard"], row["Latitude"], row["Longitude"]) == (
            str(guard["id"]),
            f"{guard['y']:.6f}",
            f"{guard['x']:.6f}",
        )
        assert row["Bearings"] == ", ".join(f"{camera['azimuth']:g}°" for camera in guard["cameras"])
        assert row["Uplink"].split(",")[0] == str(guard["uplink"] or "")

    world, pin, scale = page.locator(".world"), page.locator(".guard").nth(2), page.locator(".scale text")
    assert page.locator(".watched:visible").count() == 0
    pin.locator(".pin text").click()
    expect(page.locator("#choice")).to_contain_text("Guard 3 watches")
    assert [shown.get_attribute("data-guard") for shown in page.locator(".watched:visible").all()] == ["2"]
    assert pin.locator(".pin circle").get_attribute("fill") in page.locator("tr.chosen .number").get_attribute("style")

    whole, size = world.get_attribute("viewBox"), pin.bounding_box()["width"]
    expect(scale).to_have_text("2 km")
    page.click("#zoom-in")
    page.click("#zoom-in")
    expect(scale).to_have_text("500 m")
    page.click("#schedule tbody tr:nth-child(7)")
    pin = page.locator(".guard.chosen")
    before = pin.bounding_box()
    assert (pin.text_content().strip(), before["width"]) == ("7", pytest.approx(size, abs=1))
    page.mouse.move(before["x"] + 60, before["y"] + 60)
    page.mouse.down()
    page.mouse.move(before["x"] + 20, before["y"] + 90, steps=3)
    page.mouse.up()
    assert [pin.bounding_box()[axis] - before[axis] for axis in "xy"] == pytest.approx([-40, 30], abs=1)
    panned = world.get_attribute("viewBox")
    page.mouse.wheel(0, -100)
    expect(world).not_to_have_attribute("viewBox", panned)
    page.click("#zoom-all")
    assert world.get_attribute("viewBox") == whole
    assert page.pdf().startswith(b"%PDF")


def test_choosing_a_guard_shows_the_ground_and_the_points_that_it_sees(opened, workplace):
    job = ["site", "--dem=dem.tif", "--area=district.geojson", "--points=houses.geojson", "--mast=20", "--target=2"]
    siting = siting_of(*job, "--range=3000", "--site-spacing=1000", "--budget=3", "--report=r.html", cwd=workplace)
    page = opened(workplace / "r.html")
    expect(page.locator(".answer")).to_contain_text("191 km²")
    assert page.locator(".viewshed image:visible").count() == 2 and page.locator(".watched:visible").count() == 0
    place, guard = max(enumerate(siting["guards"]), key=lambda own: own[1]["sees_points"])
    page.locator("#schedule tbody tr").nth(place).click()
    expect(page.locator("#choice")).to_contain_text(f"{guard['sees_points']} points")
    shown = page.locator(".watched:visible").all()
    assert sorted(each.evaluate("own => [own.tagName, own.dataset.guard]") for each in shown) == [
        ["image", str(place)],
        ["path", str(place)],
    ]


def test_a_client_can_tell_which_of_two_plans_is_safer(opened, tmp_path):
    job = ["site", "--dem", DEM, "--line", ROUTE, "--mast=10", "--target=1.5", "--range=3000", "--sides=any"]
    said = []
    for margin in ([], ["--margin=20", "--budget=60"]):
        siting = siting_of(*job, "--site-spacing=100", *margin, "--report", tmp_path / "r.html")
        page = opened(tmp_path / "r.html")
        heading = page.locator("#margins")
        assert heading.bounding_box()["y"] < 600
        said.append(float(re.search(r"([\d.]+)% firm", heading.inner_text())[1]))
        assert said[-1] == pytest.approx(100 * siting["firm"], abs=0.11)
        assert ("not chosen to leave any room" in page.inner_text("body")) == (not margin)
        assert "no guarantee and no forecast" in page.inner_text("body")
    assert said[1] > said[0] + 3


def test_names_stay_text_and_the_command_repeats_the_run(opened, workplace):
    streets = json.loads((workplace / "streets.geojson").read_text())
    streets["features"][0]["properties"]["name"] = NAME
    streets["features"].append({"type": "Feature", "properties": {"name": NAME}, "geometry": None})
    (workplace / f"{NAME[8:16]} 'a'.geojson").write_text(json.dumps(streets))
    job = ["--dem=dem.tif", f"--line={NAME[8:16]} 'a'.geojson", "--buildings=houses.geojson", "--building-height=6"]
    job += [
        "--masts=6:1,12:2",
        "--range=150",
        "--sides=any",
        "--site-spacing=25",
        "--budget=4",
        "--curve",
        "--forbid=0:50",
    ]
    job += ["--existing=towers.csv", "--z-unit=m", "--where", "name IS NOT NULL OR name = '$(touch owned)'"]
    siting = siting_of("site", *job, "--report=r.html", cwd=workplace)
    page = opened(workplace / "r.html")
    assert f"{NAME} (line 0)" in [row["Line"] for row in rows(page, "blind")]
    expect(page.locator("li").last).to_have_text(f"skipped line '{NAME}': it is empty")
    assert len(rows(page, "curve")) == len(siting["curve"])
    assert page.locator(".buildings").count() == page.locator(".zone").count() == 1
    again = run(
        "sh", "-c", page.inner_text("#command") + " --json", cwd=workplace, PATH=f"{BUILT}:{os.environ['PATH']}"
    )
    assert json.loads(again)["siting"] == siting and not (workplace / "owned").exists()


def test_plans_checks_and_links_have_reports_too(opened, workplace):
    plans = terrainguard.plan_all(DEM, workplace / "streets.geojson", mast=6, range=100)
    plans.save(workplace / "plans.html")
    page = opened(workplace / "plans.html")
    ids = [guard.id for plan in plans for guard in plan.guards]
    assert [row["Guard"] for row in rows(page, "schedule")] == [str(id) for id in ids] and ids == list(
        range(1, len(ids) + 1)
    )
    expect(page.locator("body")).to_contain_text("with each line planned alone")

    terrainguard.check(profile=([0, 10, 20, 30], [0, 6, 2, 5]), guards=[0]).save(workplace / "check.html")
    page = opened(workplace / "check.html")
    assert page.locator("#map").count() == 0 and rows(page, "blind")[0]["Reason"].startswith("unwatched")
    expect(page.locator("#command")).to_have_text("terrainguard check --profile=FILE --guards=FILE")

    terrainguard.link(DEM, "LINESTRING (-84.2 36.55, -84.16 36.58)", mast=30, frequency=900).save(
        workplace / "hop.html"
    )
    assert rows(opened(workplace / "hop.html"), "links")[0]["Verdict"] == "clear"


def test_hops_are_mapped_from_end_to_end_by_their_verdicts(opened, tmp_path):
    # A wall of 10 m, 500 m from the west, grows by 10 m for each row to the south. Masts are 21 m, and at 900 MHz the
    # zone's radius is 9.1 m there. So the hops clear it by 11 m, by 1 m, and not at all.
    ground = [[10 * (row + 1) * (column == 5) for column in range(11)] for row in range(3)]
    walled = terrainguard.Raster(ground, (499_950, 100, 0, 5_000_050, 0, -100), dem_crs=32632)
    ways = [[(500_000, y), (500_300, 4_999_850), (501_000, y)] for y in (5_000_000, 4_999_900, 4_999_800)]
    shapes = [None] + [{"type": "LineString", "coordinates": way} for way in ways]
    features = [{"type": "Feature", "properties": {"name": NAME}, "geometry": shape} for shape in shapes]
    lines = SimpleNamespace(__geo_interface__={"type": "FeatureCollection", "features": features})
    with pytest.warns(terrainguard.InputWarning):
        links = terrainguard.link_all(walled, lines, mast=21, frequency=900)
    for name in ("hops.html", "hops.svg"):
        links.save(tmp_path / name)
    assert 'class="world"' in (tmp_path / "hops.svg").read_text()

    page = opened(tmp_path / "hops.html")
    verdicts = {"1": "clear", "2": "in sight, but not clear", "3": "not in sight"}
    assert {row["Line id"]: row["Verdict"] for row in rows(page, "links")} == verdicts
    metres, middles = float(page.locator(".scale").get_attribute("data-metres")), []
    for number, verdict in verdicts.items():
        pin = page.locator(".guard", has_text=number)
        pin.locator(".pin text").click()
        expect(page.locator("#choice")).to_have_text(f"{NAME}: {verdict}.")
        key = page.locator(f"#map path:has(+ text:text-is('{verdict}'))")
        assert pin.locator(".pin circle").get_attribute("fill") == key.get_attribute("stroke")
        x, y, far_x, far_y = map(float, page.locator(".watched.chosen").get_attribute("d")[1:].split())
        assert ((far_x - x) * metres, far_y) == (pytest.approx(1000, abs=1), y)
        middles.append(y * metres)
    assert [y - middles[0] for y in middles] == pytest.approx([0, 100, 200], abs=1)


def test_with_no_frequency_no_hop_is_called_clear(opened, tmp_path):
    (tmp_path / "hops.csv").write_text("line,distance,elevation\na,0,0\na,900,0\nb,0,0\nb,450,20\nb,900,0\n")
    job = ["link", "--profile=hops.csv", "--mast=2", "--report=r.html", "--plot=p.svg"]
    said = run(BUILT / "terrainguard", *job, cwd=tmp_path)
    page = opened(tmp_path / "r.html")
    expect(page.locator(".answer")).to_have_text("1 of the 2 radio hops is in sight.")
    for text in (said, page.inner_text("body"), (tmp_path / "p.svg").read_text()):
        assert re.search("Fresnel zone (is|was) not judged", text) and not re.search(r"\bclear\b", text, re.IGNORECASE)


def test_it_states_the_masts_that_stand_and_no_bound_under_what_is_covered(opened, tmp_path):
    guards = [{"distance": 0, "mast": 5}, {"distance": 9000, "mast": 30}]
    for job in (terrainguard.check, terrainguard.assess):
        job(DEM, ROUTE, guards=guards, range=3000).save(tmp_path / "r.html")
        expect(opened(tmp_path / "r.html").locator("body")).to_contain_text("; mast 5 or 30 m,")

    siting = terrainguard.site(DEM, ROUTE, **MODEL, sides="any", site_spacing=500, curve=True)
    siting.save(tmp_path / "r.html")
    for row, point in zip(rows(opened(tmp_path / "r.html"), "curve"), siting.curve, strict=True):
        said = row["No plan covers over"]
        stated = point.covered + 1e-4 if said == "proven" else float(said.rstrip("%")) / 100
        assert stated >= point.covered_bound - 1e-12


def test_guards_on_top_of_each_other_all_have_numbers_that_can_be_read(opened, tmp_path):
    layout = [5000, 5001, 5002, 5003, 20000]
    terrainguard.assess(DEM, ROUTE, guards=layout, **MODEL).save(tmp_path / "r.html")
    page = opened(tmp_path / "r.html")
    for number in range(1, len(layout) + 1):
        # This fails if anything lies over it.
        page.locator(".pin text").nth(number - 1).click(timeout=5000)
        expect(page.locator("#choice")).to_contain_text(f"Guard {number} watches")


def test_a_guard_has_one_number_and_one_colour(tmp_path):
    siting = terrainguard.site(DEM, ROUTE, **MODEL, sides="any", corridor=1000)
    siting.save(tmp_path / "s.kml")
    kml, svg = (tmp_path / "s.kml").read_text(), siting.to_svg()
    styles = (Path(terrainguard.__file__).parents[1] / "terrainguard_qgis/outputs.py").read_text()
    of_qgis = styles.split("COLOURS = (")[1].split(")")[0].replace('"', "").split(", ")
    for guard in siting.guards:
        colour = svg.split(f'class="guard" data-guard="{guard.id - 1}"')[1].split('fill="')[1][:7]
        assert f"<name>{guard.id}</name>\n\t<Style><IconStyle><color>ff{colour[5:]}{colour[3:5]}{colour[1:3]}<" in kml
        assert of_qgis[(guard.id - 1) % len(of_qgis)] == colour


@pytest.mark.skipif("TERRAINGUARD_DATA" not in os.environ, reason="TERRAINGUARD_DATA is not set")
def test_andorras_is_under_five_megabytes_and_its_table_fits_a_screen(opened, tmp_path):
    folder = Path(os.environ["TERRAINGUARD_DATA"], "networks/andorra")
    for job in ("site", "plan"):
        flags = [
            "--dem",
            folder / "dem.tif",
            "--line",
            folder / "roads.geojson",
            "--mast=15",
            "--target=1.5",
            "--range=3000",
        ]
        said = run(BUILT / "terrainguard", job, *flags, "--sides=any", "--report", tmp_path / "r.html").splitlines()
        assert len(said) < 24 and "guards, proven optimal" in said[-1]
        assert (tmp_path / "r.html").stat().st_size < 5e6
        page = opened(tmp_path / "r.html")
        page.click("#schedule tbody tr:nth-child(50)")
        expect(page.locator("#choice")).to_contain_text("Guard 50 watches")
