"""The JSON routes give what the commands give."""

import json

import pytest


@pytest.fixture
def mes(site, app):
    client = app.test_client()
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {site.accounts.add_token('MES')}"
    return client


def reprocess(fab):
    return f"/api/results/{fab.results()[0]['result_id']}/reprocess"


def test_results_and_status_are_those_of_the_commands(fab, mes, monkeypatch):
    monkeypatch.setattr("waferstress.console.routes.api._RESULTS_AT_ONCE", 2)
    fab.take_wafer("W1", lot="A")
    fab.take_wafer("W2", lot="A", film_thickness="")
    fab.take_wafer("X1", lot="B")
    asked = [
        {},
        {"wafer": "w*"},
        {"lot": "B"},
        {"status": "incomplete"},
        {"since": "2026-03-01"},
        {"until": "2026-03-01"},
    ]
    for filters, count in zip(asked, [3, 2, 1, 1, 3, 0], strict=True):
        flags = [f"--{name}={value}" for name, value in filters.items()]
        served = mes.get("/api/results", query_string=filters).json
        assert (served, len(served)) == (json.loads(fab.command("results", "--format=json", *flags).stdout), count)
    assert mes.get("/api/status").json == json.loads(fab.command("status", "--json").stdout)


@pytest.mark.parametrize(
    ("query", "cause"), [("waffer=W1", "no filter"), ("since=March", "no date"), ("status=x", "ok")]
)
def test_a_wrong_filter(mes, query, cause):
    answer = mes.get(f"/api/results?{query}")
    assert (answer.status_code, cause in answer.json["error"]) == (400, True)


def test_reprocess_answers_with_the_new_revision_and_refuses_the_old_id(fab, mes):
    fab.take_wafer("W1")
    address = reprocess(fab)
    answer = mes.post(address, json={"film_thickness": "250 nm", "stress_limits_mpa": [350, 450], "recipe": "nitride"})
    assert [answer.json] == fab.results()
    assert (fab.stresses(), answer.json["changed_by"], answer.json["status"]) == ([("W1", 400)], "MES", "ok")

    late = mes.post(address, json={"film_thickness": "1 um"})
    assert (late.status_code, answer.json["result_id"] in late.json["error"]) == (409, True)
    assert mes.post(reprocess(fab), json={"film_thickness": "250 nm"}).json == answer.json
    assert mes.post("/api/results/0123/reprocess", json={}).status_code == 404


def test_wrong_bodies_are_explained_and_change_nothing(fab, mes):
    fab.take_wafer("W1")
    for body, status, cause in [
        ('{"film_thickness": 250}', 422, "film_thickness: '250' has no unit"),
        ('{"thickness": "250 nm"}', 422, "not a known input"),
        ('{"film_thickness": {"a": []}, "recipe": [1], "substrate": 5}', 422, "no recipe"),
        ('{"edge_exclusion": "70 mm"}', 422, "left as it is"),
        ('{"stress_limits_mpa": [NaN, 1]}', 400, "not JSON"),
        ('{"substrate": "\\ud800"}', 422, "substrate"),
        ("[]", 400, "must be an object"),
        ("film_thickness=250nm", 400, "not JSON"),
        ("[" * 100_000, 400, "not JSON"),
    ]:
        answer = mes.post(reprocess(fab), data=body)
        assert (answer.status_code, cause in answer.json["error"]) == (status, True), answer.text
    assert fab.results()[0]["revision"] == 1
