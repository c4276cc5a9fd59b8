from tests.reports.samples import DOUBTED, bowl, lines, result, row, usual_result
from waferstress.cli.display import outcome, print_result, print_rows


def printed(capsys):
    out = capsys.readouterr().out
    assert out.isascii()
    return " ".join(out.split())


def test_a_result_leads_with_its_total_and_names_what_is_unknown(capsys):
    print_result(result(lines(0), film_thickness_tolerance="2%")[0], None)
    shown = printed(capsys)
    assert "Stress 200 +/- 4 MPa, tensile" in shown
    assert "left out: the tool's repeatability; the substrate thickness tolerance." in shown
    assert "200.0" not in shown


def test_a_doubted_result_is_never_called_ok(capsys):
    document, _ = usual_result(**DOUBTED)
    print_result(document, None)
    assert printed(capsys).startswith("Wafer W01: Check first")
    assert outcome(document).endswith("MPa, Check first")


def test_a_change_and_an_incomplete_result_say_what_their_numbers_are(capsys):
    document, _ = result(lines(0), bowl(-80), film_change="treated", film_thickness_tolerance="5%")
    print_result(document, None)
    assert "Stress change -80 +/- 4 MPa, toward compressive" in printed(capsys)
    assert outcome(document) == "a change of -80 MPa, ok"
    print_result(result(lines(0), film_thickness=None, substrate_thickness_tolerance="2%")[0], None)
    assert "Stress x thickness 100 +/- 4 N/m, tensile" in printed(capsys)


def test_the_table_of_results(capsys):
    print_rows([row("A", trusted=False), row("B", -80, quantity="stress_change", uncertainty_lacks="repeatability")])
    shown = printed(capsys)
    assert "200.0 0.4 Check first" in shown
    assert "change -80.0 >0.4" in shown
