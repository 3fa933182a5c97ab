"""explore.html in Chromium, offline. Expected values are those of the VTU files, as meshio reads them."""

import io
import re
import shutil
import tomllib
from pathlib import Path

import meshio
import numpy as np
import pytest
from matplotlib.image import imread
from scipy.ndimage import maximum_filter, minimum_filter
from scipy.spatial.distance import pdist

from postprocess import load_result
from postprocess.present.explore.content import content
from postprocess.present.explore.page import write_explorer
from studies import load_case, run
from tests.browser import CHROMIUM, Explorer, chromium

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the PATH")

FIELDS = {"normal_stress": 1, "equivalent_stress": 1, "strain": 1e6, "plastic_strain": 100}
TITLE = "</script></title><script>alert(1)</script> <!-- {{ 7*7 }} 5 mm"
NAME = '</script><img src=x onerror="alert(2)"><a href="b">$c$</a>'
BOWED_TUBE = {
    "title": TITLE,
    "section": {"shape": "tube", "d": 100, "t": 4},
    "material": {"law": "ideal", "fy": 240},
    "beam": {"span": 600, "support": "cantilever"},
    "load": {"device": "section", "travel": 1, "steps": 1},
    "imperfection": {"bow": 8},
    "mesh": {"refine": 0.4, "check": False},
    "analysis": {"buckling_modes": 1, "models": ["solid"]},
    "output": {"units": "US"},
    "gauge": [{"name": NAME, "at": [0, 0, 50]}],
}
STRUT = {
    "section": {"shape": "rectangle", "b": 20, "h": 60},
    "material": {"law": "ideal", "fy": 240},
    "support": [{"x": 0, "kind": "clamped"}],
    "load": [
        {"kind": "point", "x": 400, "value": -1000, "device": "section"},
        {"kind": "axial", "x": 400, "value": -2000, "constant": True},
    ],
    "path": {"factor": [1, -2], "steps": 1},
    "mesh": {"refine": 0.4, "check": False},
    "analysis": {"buckling_modes": 1, "models": ["solid"]},
}


@pytest.fixture(scope="module")
def tab():
    with chromium() as browser:
        yield Explorer(browser)


@pytest.fixture
def explorer(tab):
    tab.complaints.clear()
    yield tab
    assert tab.complaints == []


@pytest.fixture(scope="module")
def heb100_file(solved, tmp_path_factory):
    folder = shutil.copytree(solved("heb100").folder, tmp_path_factory.mktemp("explore") / "heb100")
    return write_explorer(load_result(folder).assessment, "")


@pytest.fixture
def heb100(heb100_file, explorer):
    """As it opens. Setting the controls back is quicker than opening it again."""
    if explorer.address != heb100_file.as_uri():
        explorer.open(heb100_file)
        return explorer
    explorer.page.evaluate("""() => {
        for (const [id, value] of Object.entries({step: 9, cut: "none", factor: 1})) byId(id).value = value;
        byId("flip").checked = byId("mesh").checked = false;
        byId("fixed").checked = byId("gauges").checked = true;
        document.querySelector("[name=field]").checked = true;
        [view.azimuth, view.elevation, pinned] = [28, 18, null];
        return redraw("content", "fit");
    }""")
    return explorer


def numbers(text):
    return [float(word) for word in re.findall(r"-?\d+\.?\d*(?:e-?\d+)?", text.replace("−", "-"))]


def picture(explorer):
    """The view's pixels, without what lies over the beam."""
    style = "#stage { border-color: #fff !important } #stage > :not(#beam) { visibility: hidden }"
    png = explorer.page.locator("#stage").screenshot(style=style)
    return imread(io.BytesIO(png))[1:-1, 1:-1, :3]


def pixel(explorer, point):
    """Where the page says that a point in space is. `test_the_probe_reads_what_is_drawn` checks that."""
    left, top, _ = explorer.page.evaluate("point => [...view.project(point)]", list(map(float, point)))
    box = explorer.page.locator("#marks").bounding_box()
    return box["x"] + left, box["y"] + top


def probe(explorer, mesh, near, factor=1):
    """Click on the node nearest to a point; its number, and the value that the page gives."""
    node = np.linalg.norm(mesh.points - near, axis=1).argmin()
    explorer.page.mouse.click(
        *pixel(explorer, mesh.points[node] + factor * mesh.point_data["displacement"][node])
    )
    assert explorer.page.is_visible("#probe")
    assert explorer.text("#probe-place").startswith("at a node")
    return node, numbers(explorer.text("#probe-value"))[0]


def gauge(explorer):
    (table,) = tomllib.loads(explorer.text("#probe-gauge"))["gauge"]
    return table


def test_the_probe_reads_what_is_drawn(heb100):
    heb100.drag(heb100.at(0.5, 0.5), heb100.at(0.45, 0.56))
    assert heb100.page.evaluate("view.azimuth > 30 && view.elevation > 20")  # from 28° and 18°
    heb100.page.mouse.move(*heb100.at(0.56, 0.55))
    heb100.page.mouse.wheel(0, -500)
    heb100.page.wait_for_function("view.zoom > 2 * view.whole")
    heb100.settle()
    pixels = picture(heb100)
    plain = (maximum_filter(pixels, (3, 3, 1)) == minimum_filter(pixels, (3, 3, 1))).all(axis=2)
    places = np.random.default_rng(1).permutation(np.argwhere(plain))[:600]  # none on a line or a border
    expected = heb100.page.evaluate(
        """places => places.map(([top, left]) => {
            const spot = view.pick([left + 0.5, top + 0.5], 0), {edges, colours} = shown.scale;
            return spot ? colours[bandOf(blend(spot, shown.field), edges)] : "#ffffff";
        })""",
        places.tolist(),
    )
    assert len(set(expected)) > 8
    wanted = np.array([list(bytes.fromhex(colour[1:])) for colour in expected]) / 255
    seen = pixels[places[:, 0], places[:, 1]]
    hues = [colours / colours.max(axis=1, keepdims=True) for colours in (seen, wanted)]  # free of shading
    assert hues[0] == pytest.approx(hues[1], abs=0.04)


def test_a_probed_value_is_the_vtus_in_every_field_and_step(heb100, solved):
    files = solved("heb100").field_files
    mesh = meshio.read(files[10])
    for near in [(120, 30, -50), (-120, -30, -50), (-60, 50, 50)]:  # modelled, and mirrored twice and once
        node, value = probe(heb100, mesh, near)
        assert value == pytest.approx(mesh.point_data["normal_stress"][node], rel=1e-4)
        assert gauge(heb100)["at"] == pytest.approx(mesh.points[node], abs=0.006)
    for place, (name, factor) in enumerate(FIELDS.items()):
        heb100.set(f"[name=field][value='{place}']", True)
        assert mesh.point_data[name][node] > 0
        value = numbers(heb100.text("#probe-value"))[0]
        assert value == pytest.approx(factor * mesh.point_data[name][node], rel=1e-4)
    heb100.set("#step", 4)
    earlier = meshio.read(files[5]).point_data["plastic_strain"]
    assert numbers(heb100.text("#probe-value"))[0] == pytest.approx(100 * earlier[node], rel=1e-4)
    assert numbers(heb100.text("#extremes")) == pytest.approx([0, 100 * earlier.max()], rel=1e-3)


def test_pointing_between_nodes_interpolates(heb100, solved):
    """At the first step the flange far from the load has M·z/I, with Iy = 449.5 cm⁴ from the catalogue."""
    heb100.set("#step", 0)
    heb100.press("Underside")
    for share in (0.3, 0.31, 0.32):  # near a node the probe snaps to it
        heb100.page.mouse.move(*heb100.at(share, 0.505))
        if "between nodes" in heb100.text("#tip"):
            break
    value, x, _, z = numbers(heb100.text("#tip"))
    assert z == 50
    assert x not in meshio.read(solved("heb100").field_files[1]).points[:, 0].round(2)
    moment = solved("heb100").curve.force[0] / 2 * (700 - abs(x))
    assert value == pytest.approx(moment * 50 / 449.5e4, rel=0.03)


def test_the_probe_and_a_gauge_read_the_same_in_yielded_steel(explorer, tmp_path):
    """Between the nodes: at the yield front in the web, and behind it in the web and on the flange."""
    places = [(33, 3, -7), (-27, 3, 19), (-53, 21, -50)]
    case = {
        "section": {"profile": "HEB100"},
        "material": {"law": "ideal", "fy": 240},
        "beam": {"span": 1400},
        "load": {"travel": 20, "steps": 1},
        "mesh": {"refine": 0.5, "check": False},
        "analysis": {"models": ["solid"]},
        "gauge": [{"name": f"g{n}", "at": list(at), "length": "0.01 mm"} for n, at in enumerate(places)],
    }
    result = run(load_case(case), tmp_path / "run", report=False)
    explorer.open(write_explorer(result.assessment, ""))
    explorer.set("#factor", 0)
    # A mouse lands on whole pixels and snaps to nodes, so the point is picked without one.
    read = """([at, field]) => {
        document.querySelectorAll("[name=field]")[field].checked = true;
        shown = compose();
        pinned = view.pick(view.project(at), 0);
        showProbe();
    }"""
    for number, at in enumerate(places):
        readings = result.gauge(f"g{number}")
        for field, (name, factor) in enumerate(FIELDS.items()):
            explorer.page.evaluate(read, [at, field])
            shown = numbers(explorer.text("#probe-value"))[0]
            assert shown == pytest.approx(factor * getattr(readings, name)[-1], rel=6e-4)  # of four digits
        assert explorer.text("#probe-place").startswith("between nodes")
        assert gauge(explorer)["at"] == pytest.approx(at, abs=0.01)
    assert min(result.gauge(name).plastic_strain[-1] for name in ("g1", "g2")) > 1e-3


def test_the_marker_and_the_gauges_follow_the_step(heb100, solved):
    result, page = solved("heb100"), heb100.page

    def check(step):
        assert heb100.text("#state").startswith(f"Step {step} of 10")
        marker = page.evaluate("byId('curve').data.at(-1)")
        point = result.curve.deflection[step - 1], result.curve.force[step - 1] / 1e3
        assert (*marker["x"], *marker["y"]) == pytest.approx(point)
        strain = numbers(heb100.text("#readings tr:first-child td:nth-child(2)"))
        assert strain == [round(1e6 * result.gauge("flange").strain[step - 1])]

    check(10)
    box = page.locator("#curve .point").bounding_box()
    heb100.set("#step", 2)
    check(3)
    third = page.locator("#curve .point").bounding_box()
    heb100.drag((third["x"], third["y"]), (box["x"] + 5, box["y"] + 5))
    check(10)
    heb100.set("#step", 7)
    heb100.press("Play")
    page.wait_for_selector("#play:text('Play')")
    heb100.settle()
    check(10)

    marks = page.locator(".gauge")
    assert [mark.get_attribute("class") for mark in marks.all()] == ["gauge behind", "gauge", "gauge"]
    heb100.set("#gauges", False)
    assert marks.count() == 0


def test_a_cut_shows_the_inside(heb100, solved):
    result = solved("heb100")
    mesh = meshio.read(result.field_files[10])
    heb100.set("#cut", "y")
    node, value = probe(heb100, mesh, (100, 0, 28))
    assert mesh.points[node, 1] == 0  # in the middle of the web
    assert gauge(heb100)["at"] == pytest.approx(mesh.points[node], abs=0.006)
    assert value == pytest.approx(mesh.point_data["normal_stress"][node], rel=1e-4)

    # Through the elements, where the steel is elastic: M·z/I, with Iy = 449.5 cm⁴ from the catalogue.
    heb100.set("#cut", "x")
    heb100.set("#cut-at-slider", 200)
    assert heb100.page.input_value("#cut-at") == "200"
    heb100.set("#cut-at", -333)
    heb100.set("#factor", 0)
    heb100.press("End")
    for y, z in ((1, 17), (-21, -44)):
        heb100.page.mouse.click(*pixel(heb100, (-333, y, z)))
        at = gauge(heb100)["at"]
        assert at == pytest.approx([-333, y, z], abs=2)
        by_hand = result.curve.force[-1] / 2 * (700 - 333) * at[2] / 449.5e4
        assert numbers(heb100.text("#probe-value"))[0] == pytest.approx(by_hand, rel=0.03)
    heb100.set("#flip", True)
    heb100.page.mouse.click(*pixel(heb100, (750, 0, 0)))
    assert gauge(heb100)["at"][0] == pytest.approx(747, abs=0.1)  # half a gauge from the far end
    heb100.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    heb100.press("Copy")
    heb100.page.wait_for_selector("#copy:text('Copied')")
    assert heb100.page.evaluate("navigator.clipboard.readText()").strip() == heb100.text("#probe-gauge")


def test_the_scale_the_mesh_the_colours_and_the_camera(heb100):
    def extent():
        rows, columns = np.nonzero(picture(heb100).min(axis=2) < 0.98)
        return np.array([columns.min(), rows.min(), np.ptp(columns), np.ptp(rows)])

    heb100.set("#factor", 0)
    heb100.press("Side")
    left, top, length, depth = extent()
    assert depth / length == pytest.approx(100 / 1500, abs=0.005)
    heb100.set("#factor-slider", 2)
    assert (extent()[1::2].sum() - top - depth) / length == pytest.approx(2 * 40 / 1500, abs=0.005)
    heb100.press("Zoom out")
    left, top, shorter, _ = extent()
    assert shorter == pytest.approx(length / 1.5, rel=0.03)
    x, y = heb100.at(0.5, 0.5)
    heb100.drag((x, y), (x + 30, y - 20), "right")
    assert extent()[:2] == pytest.approx([left + 30, top - 20], abs=1)

    plain = picture(heb100).sum()
    heb100.set("#mesh", True)
    assert picture(heb100).sum() < plain - 100
    heb100.set("[name=field][value='2']", True)
    ticks = heb100.text("#ticks")
    heb100.set("#step", 0)
    assert heb100.text("#ticks") == ticks
    heb100.set("#fixed", False)
    assert max(numbers(heb100.text("#ticks"))) < max(numbers(ticks)) / 5


def test_a_click_just_beside_a_cut_lands_on_the_cut(heb100):
    heb100.set("#factor", 0)
    heb100.set("#cut", "x")
    heb100.set("#cut-at", 333)
    # So close that the nodes are too far apart to catch every click.
    heb100.page.evaluate(
        "() => { Object.assign(view, {focus: [333, 0, 0], zoom: 2.5}); return redraw('camera'); }"
    )
    web = [((333, 3, z), (-3, 0)) for z in range(-20, 5, 4)]
    top_face = [((333, y, -50), (0, -3)) for y in range(10, 40, 4)]
    for edge, beside in web + top_face:
        heb100.page.mouse.click(*np.add(pixel(heb100, edge), beside))
        assert gauge(heb100)["at"][0] == 333
    heb100.page.mouse.click(*pixel(heb100, (290, 3, 8)))
    assert gauge(heb100)["at"][0] == pytest.approx(290, abs=3)


def test_the_gauges_table_has_the_field_that_is_shown(heb100, solved):
    web = solved("heb100").gauge("web")
    for place, (name, factor) in enumerate(FIELDS.items()):
        heb100.set(f"[name=field][value='{place}']", True)
        column = 2 if name.endswith("strain") else 3
        assert heb100.text(f"#columns th:nth-child({column})") == heb100.text("#field-title")
        (value,) = numbers(heb100.text(f"#readings tr:last-child td:nth-child({column})"))
        assert value == pytest.approx(factor * getattr(web, name)[-1], rel=1e-3)


def test_the_marks_of_close_gauges_do_not_overlap(heb100):
    boxes = [mark.bounding_box() for mark in heb100.page.locator(".gauge circle").all()]
    assert len(boxes) == 3
    assert pdist([(box["x"], box["y"]) for box in boxes]).min() >= 16


def test_a_page_thinned_to_corner_nodes_and_one_without_fields(heb100, solved):
    result = solved("heb100")
    thinned = content(result.assessment, 80_000)
    assert "corner nodes" in thinned["notes"][0]
    heb100.address = ""  # so that the next test opens the page again
    heb100.page.evaluate("data => { Object.assign(content, data); setStep(data.start); }", thinned)
    heb100.settle()
    mesh = meshio.read(result.field_files[10])
    node, value = probe(heb100, mesh, (0, 50, -50))
    assert value == pytest.approx(mesh.point_data["normal_stress"][node], rel=1e-4)

    bare = content(load_result(Path(__file__).parents[2] / "data" / "format_1").assessment, 10**6)
    heb100.page.evaluate("data => { Object.assign(content, data); setStep(0); }", bare)
    heb100.settle()
    assert heb100.page.is_hidden("#stage")
    assert heb100.text("#state b").startswith("Step 1 of 2")


@pytest.fixture(scope="module")
def strut(tmp_path_factory):
    """With a report, a buckling mode and the default gauges."""
    return run(STRUT, tmp_path_factory.mktemp("strut"), pictures=False).folder


def test_back_from_the_report_finds_the_page_as_it_was_left(explorer, strut):
    def state():
        settings = [page.input_value(name) for name in ("#subject", "#cut", "#cut-at", "#factor", "#step")]
        return settings, explorer.text("#state"), page.evaluate("[shown.cut, view.azimuth, view.zoom]")

    page = explorer.page
    explorer.open(strut / "explore.html")
    explorer.set("#cut", "x")
    explorer.set("#cut-at", 123)
    explorer.press("End")
    for subject, title in (("0", "Mode 1"), ("steps", "Step 2")):
        explorer.set("#subject", subject)
        explorer.set("#factor", 3)
        before = state()
        explorer.leave_and_return("Report", strut / "report.html")
        assert state() == before
        assert explorer.text("#state").startswith(title)
        assert page.evaluate("shown.cut.at") == 123


def test_two_copied_gauges_join_the_default_ones(explorer, strut):
    explorer.open(strut / "explore.html")
    explorer.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    explorer.set("#factor", 0)
    pasted = ""
    for x in (100, 250):
        explorer.page.mouse.click(*pixel(explorer, (x, 10, 0)))
        explorer.press("Copy")
        explorer.page.wait_for_selector("#copy:text('Copied')")
        pasted += explorer.page.evaluate("navigator.clipboard.readText()")
    gauges = {each.name: each for each in load_case(STRUT | tomllib.loads(pasted)).gauges}
    assert [gauges.pop(each.name) for each in load_case(STRUT).gauges] == list(load_case(STRUT).gauges)
    assert [each.at[0] for each in gauges.values()] == pytest.approx([100, 250], abs=5)


def test_a_growing_arrow_turns_with_the_force_and_a_constant_one_does_not(explorer, strut):
    def arrows():
        lines = explorer.page.locator(".arrow path:first-child").all()
        ends = [np.reshape(numbers(line.get_attribute("d")), (2, 2)) for line in lines]
        return [tuple(np.sign((head - tail).round())) for tail, head in ends]

    explorer.open(strut / "explore.html")
    explorer.press("Side")
    assert arrows() == [(0, 1), (-1, 0)]  # pixels count downward
    explorer.set("#step", 0)
    assert arrows() == [(0, -1), (-1, 0)]


def test_a_bowed_tube_with_hostile_names_in_us_units(explorer, tmp_path):
    explorer.close()
    result = run(BOWED_TUBE, tmp_path, report=False)
    explorer.open(write_explorer(result.assessment, ""))
    page = explorer.page
    assert page.title() == explorer.text("h1") == TITLE
    assert explorer.text("#readings td") == f"1 {NAME}"
    assert (page.locator("img").count(), page.locator("a").count(), page.locator("script").count()) == (
        0,
        1,
        3,
    )
    page.click("summary")
    assert "Imperfections cannot grow" in explorer.text("details")
    page.click("summary")
    explorer.settle()

    assert numbers(explorer.text("#state"))[-2] == pytest.approx(result.curve.force[0] / 4448.22, rel=1e-3)
    explorer.set("#factor", 0)
    mesh = meshio.read(result.field_files[1])
    node, value = probe(explorer, mesh, (-100, 38, -35), factor=0)
    assert explorer.text("#probe-value").endswith(" ksi")
    assert value == pytest.approx(mesh.point_data["normal_stress"][node] / 6.89476, rel=1e-4)
    tables = []
    for left in np.linspace(0.35, 0.65, 8):
        page.mouse.click(*explorer.at(left, 0.5))
        tables.append(gauge(explorer))
    gauges = load_case(BOWED_TUBE | {"gauge": tables}).gauges
    assert [np.hypot(*each.at[1:]) for each in gauges] == pytest.approx([50] * 8, abs=0.02)

    explorer.set("#subject", 0)
    assert re.fullmatch(r"Mode 1: [a-z-]+, [\d.]+ kip", explorer.text("#state b"))
    explorer.set("#factor", 0)
    mode = meshio.read(result.mode_files[1])
    size = np.linalg.norm(mode.point_data["displacement"], axis=1)
    node, value = probe(explorer, mode, (-100, 35, -35), factor=0)
    assert value == pytest.approx(size[node] / size.max(), rel=1e-4)
