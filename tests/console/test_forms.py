"""Each thing that an operator can do, through its form, on real files and a real ledger."""

import io
import re

import pytest

from tests.console.rig import PASSWORD, RECIPES, hidden_fields, mistake_beside, words
from tests.scans import scan
from waferstress.inputs import INPUTS
from waferstress.queries.wafer_history import wafer_history

W1 = "/results/W1/index.html"


def correction(fab, position=0):
    return f"/correct/{fab.results()[position]['result_id']}"


def scan_id(fab, wafer, phase):
    return next(each.id for each in wafer_history(fab.data_dir, wafer).scans if each.phase == phase)


def file(name, content):
    return io.BytesIO(content if isinstance(content, bytes) else content.encode()), name


def test_a_correction_names_its_operator_and_can_be_undone(fab, days, nights):
    fab.take_wafer("W1")
    page = days.send(correction(fab), film_thickness=" 0,25 µm ", recipe="Nitride", model="auto")
    (result,) = fab.results()
    assert (fab.stresses(), result["changed_by"], result["recipe"]) == ([("W1", 400)], "Days", "Nitride")
    assert re.search(r"Saved for W1: .* Out of spec.*Revision 2 by Days on \d{4}-", words(page.text))
    assert "Saved for" not in days.open(W1).text
    assert '"by":"Days"' in (fab.data_dir / "archive" / "journal.log").read_text()
    assert "Days" in fab.command("show", "W1").stdout

    page = nights.press("Undo corrections", nights.open(W1))
    assert (fab.stresses(), fab.results()[0]["changed_by"]) == ([("W1", 200)], "Nights")


def test_the_form_has_every_input_and_a_strip_turns_the_sign(fab, days):
    fab.take_wafer("W1")
    names = set(re.findall(r'<(?:input|select) id="(\w+)"', days.open(correction(fab)).text))
    assert names == {*INPUTS, "recipe"} - {"film_thickness_map"}
    days.send(correction(fab), film_change="removed", film_thickness="500 nm", stress_limits_mpa="−250 to -150 MPa")
    assert (fab.stresses(), fab.results()[0]["inputs"]["stress_limits_mpa"]) == ([("W1", -200)], [-250, -150])


def test_each_mistake_stands_beside_its_field_and_what_was_typed_is_kept(fab, days):
    fab.take_wafer("W1")
    typed = {"film_thickness": "512", "substrate_thickness": "525 um", "radius": '8"><b>', "stress_limits_mpa": "9"}
    page = days.send(correction(fab), **typed, model="plate", recipe="gone", substrate="cheese")
    assert page.status_code == 422
    assert "has no unit" in mistake_beside("film_thickness", page.text)
    assert "unknown unit" in mistake_beside("radius", page.text)
    assert "two numbers" in mistake_beside("stress_limits_mpa", page.text)
    assert "no recipe 'gone'" in mistake_beside("recipe", page.text)
    assert "Unknown substrate" in mistake_beside("substrate", page.text)
    assert mistake_beside("substrate_thickness", page.text) == ""
    for kept in ('value="512"', 'value="525 um"', 'value="8&#34;&gt;&lt;b&gt;"', '"plate" selected', "<details open"):
        assert kept in page.text
    assert fab.results()[0]["revision"] == 1


def test_a_value_that_cannot_be_computed_leaves_the_result(fab, days):
    fab.take_wafer("W1")
    page = days.send(correction(fab), edge_exclusion="70 mm")
    assert "left as it is" in mistake_beside("edge_exclusion", page.text)
    assert "Nothing was entered" in days.send(correction(fab)).text
    assert [result["revision"] for result in fab.results()] == [1]


def test_the_second_of_two_corrections_is_told_of_the_first(fab, days, nights):
    fab.take_wafer("W1")
    address = correction(fab)
    opened = nights.open(address)
    opened = nights.send(address, opened, film_thickness="1000")  # A slip must not make the form look newly opened.
    days.send(address, film_thickness="250 nm")
    opened = nights.send(address, opened, film_thickness="1000")

    page = nights.send(correction(fab), opened, film_thickness="1000 nm")
    assert (page.status_code, fab.stresses()) == (409, [("W1", 400)])
    assert re.search("last change was by Days.*Now: 250 nm", words(page.text))
    assert 'value="1000 nm"' in page.text

    nights.send(correction(fab), page, film_thickness="1000 nm")
    assert fab.stresses() == [("W1", 100)]


def test_a_button_on_an_outdated_page_does_nothing(fab, days, nights):
    fab.take_wafer("W1")
    opened = nights.open(W1)
    days.send(correction(fab), film_thickness="250 nm")
    assert "last change was by Days" in words(nights.press("Withdraw", opened).text)
    assert fab.stresses() == [("W1", 400)]


def test_what_was_typed_outlasts_a_sign_in(fab, app, days):
    fab.take_wafer("W1")
    stranger, typed = app.test_client(), hidden_fields(days.open(correction(fab)).text) | {"film_thickness": "250 nm"}
    sign_in = stranger.post(correction(fab), data=typed).location
    assert typed["form_key"] not in sign_in
    page = stranger.post(sign_in, data={"name": "Nights", "password": PASSWORD}, follow_redirects=True)
    assert 'value="250 nm"' in page.text
    assert fab.stresses() == [("W1", 200)]


def test_a_recipe_added_to_the_settings_is_offered_and_a_broken_file_changes_nothing(fab, days):
    fab.take_wafer("W1")
    fab.configure(RECIPES + '[recipes.thin]\nedge_exclusion = "3 mm"')
    assert 'value="thin"' in days.open(correction(fab)).text
    fab.configure("[recipes")
    days.send(correction(fab), recipe="thin")
    assert fab.results()[0]["inputs"]["edge_exclusion_mm"] == 3


def test_confirming_and_undoing_it(fab, days):
    fab.take_wafer("W1", step="strip")
    assert "Check first" in words(days.open(W1).text)
    page = days.press("Confirm", days.open(W1))
    assert (fab.results()[0]["trusted"], fab.results()[0]["confirmed"]["by"]) == (True, "Days")
    days.press("Undo the confirmation", page)
    assert fab.results()[0]["trusted"] is False


def test_withdrawing_and_putting_back(fab, days):
    fab.take_wafer("W1")
    page = days.press("Withdraw", days.open(W1))
    assert (fab.stresses(), "Withdrawn by Days" in words(page.text)) == ([], True)
    days.press("Put back", page)
    assert fab.stresses() == [("W1", 200)]


def test_pairing_by_choice_and_undoing_it(fab, days):
    fab.take("a.csv", scan("Z77", "pre"))
    fab.take("b.csv", scan("W-1", "pre", like="W1"))
    fab.take("c.csv", scan("W1", "post"))
    address = f"/pair/{scan_id(fab, 'W1', 'post')}"
    offered = re.findall(r'name="pre" value="(\w+)"', days.open(address).text)
    assert offered == [scan_id(fab, "W-1", "pre"), scan_id(fab, "Z77", "pre")]
    assert mistake_beside("pre", days.send(address).text) == "Choose a scan."
    page = days.send(address, pre=offered[0])
    assert fab.stresses() == [("W1", 200)]
    days.press("Undo pairing", page)
    assert fab.stresses() == []


def test_relabelling_and_undoing_it(fab, days):
    fab.take("a.csv", scan("W1", "pre"))
    fab.take("b.csv", scan("W7", "post", like="W1"))
    address = f"/relabel/{scan_id(fab, 'W7', 'post')}"
    page = days.send(address, wafer_id=" ", phase="post", angle_deg="nan", lot="L" * 300)
    assert all(mistake_beside(name, page.text) for name in ("wafer_id", "angle_deg", "lot"))
    page = days.send(address, wafer_id="W1", phase="post")
    assert (page.request.path, fab.stresses()) == (W1, [("W1", 200)])
    assert (days.press("Undo labels", page).request.path, fab.stresses()) == ("/results/W7/index.html", [])


def test_a_rejected_file_is_labelled_once(fab, days, nights):
    fab.take("a.csv", scan("W1", "pre"))
    fab.take("scan0001.txt", re.sub(rb"# (wafer_id|phase).*\n", b"", scan("W1", "post")))
    (rejected,) = fab.status()["rejected"]
    address = f"/relabel/{rejected['id']}"
    assert address in days.open(f"/pending/{rejected['id']}").text
    opened = nights.open(address)
    days.send(address, wafer_id="W1", phase="post")
    assert nights.send(address, opened, wafer_id="W2", phase="post").status_code == 409
    assert fab.stresses() == [("W1", 200)]


def test_dismissing(fab, days):
    fab.take("notes.txt", b"Remember the gloves.")
    days.press("Dismiss", days.open(f"/pending/{fab.status()['rejected'][0]['id']}"))
    assert fab.status()["rejected"] == []


def test_a_list_corrects_the_wafers_that_it_can_and_reports_the_rest(fab, days):
    for wafer in ("W1", "W2"):
        fab.take_wafer(wafer)
    table = "wafer_id;film thickness (nm)\r\nW1;250\r\nW2;1000\r\nW9;300\r\n".encode("utf-16")
    page = days.send("/thicknesses", file=file("ellipsometer.csv", table))
    assert sorted(fab.stresses()) == [("W1", 400), ("W2", 100)]
    assert "line 4: wafer W9 has no result" in words(page.text)


def test_a_map_goes_to_the_result_that_it_was_uploaded_for(fab, days):
    fab.take_wafer("W1")
    address = correction(fab).replace("correct", "thicknesses")
    page = days.send(address, file=file("photo.png", b"\x89PNG\r\n\x1a\n" + bytes(200)))
    assert "photo.png" in mistake_beside("file", page.text)
    points = "x (mm),y (mm),thickness (nm)\n0,0,250\n40,0,250\n-40,0,250\n0,40,250\n0,-40,250\n"
    assert mistake_beside("file", days.send(address, file=file("map.csv", points)).text) == ""
    assert (fab.stresses(), fab.results()[0]["inputs"]["film_thickness_map"]["points"]) == ([("W1", 400)], 5)


@pytest.mark.parametrize("name", ["W1_post.csv", "../../W1_post.csv"])
def test_uploaded_scans_are_archived_under_their_bare_names(fab, days, name):
    page = days.send(
        "/upload", source="tool", file=[file("W1_pre.csv", scan("W1", "pre")), file(name, scan("W1", "post"))]
    )
    assert "W1_pre.csv is safe" in words(page.text)
    fab.take()
    assert (fab.stresses(), fab.results()[0]["scans"]["post"]["name"]) == ([("W1", 200)], "W1_post.csv")
    assert list(fab.folder.parent.glob("W1_post.csv")) + list(fab.folder.rglob("W1_post.csv")) == []


def test_an_upload_without_a_file_or_with_an_empty_one(days):
    assert mistake_beside("file", days.send("/upload").text) == "Choose a file."
    assert "a.csv is empty" in mistake_beside("file", days.send("/upload", file=file("a.csv", b"")).text)


def test_a_post_scan_alone_can_be_compared_with_a_plane_and_that_undone(fab, days):
    fab.take("post.csv", scan("W1", "post"))
    page = days.press("Compare with a plane", days.open(f"/pair/{scan_id(fab, 'W1', 'post')}"))
    assert (fab.results()[0]["inputs"]["assume_flat"], "Check first" in words(page.text)) == (True, True)
    days.press("Undo corrections", page)
    assert fab.results() == []


def test_a_pair_that_was_set_aside_can_be_corrected(fab, days):
    fab.take_wafer("W1", wafer_diameter="20 mm")
    (stuck,) = fab.status()["set_aside"]
    address = f"/correct/{stuck['id']}"
    assert address in days.open(f"/pending/{stuck['id']}").text
    days.send(address, wafer_diameter="100 mm")
    assert fab.stresses() == [("W1", 200)]
