import json
from xml.etree import ElementTree

import pytest

EXAMPLE = "M4 - M1^4 >= k (M3 M1 - M2^2)"


def test_json_has_both_ends(cli):
    outcome = cli("best", EXAMPLE, "--parameter", "k", "--json")
    record = json.loads(outcome.out)
    assert (outcome.status, record["verdict"], record["empty"]) == (0, "holds", False)
    assert record["lower"]["exact"] == "-1"
    assert record["upper"]["exact"] == "2*sqrt(3) + 2"
    assert record["upper"]["decimal"] == "5.4641016151377545871"
    assert record["upper"]["minimal_polynomial"] == "x**2 - 4*x - 8"


def test_no_end_is_null(cli):
    record = json.loads(cli("best", "-P2^2 k + P4 >= 0", "-n", "10^18", "--json").out)
    assert record["lower"] is None
    assert record["upper"]["exact"] == f"1/{10**18}"


def test_an_empty_interval_cannot_be_misread(cli):
    outcome = cli("best", "P3 >= k P1^3", "-n", 3)
    assert outcome.status == 1
    assert outcome.out.startswith("fails for every k\n")
    record = json.loads(cli("best", "P3 >= k P1^3", "-n", 3, "--json").out)
    assert record["empty"] is True
    assert float(record["lower"]["decimal"]) > float(record["upper"]["decimal"])


def test_a_point_that_no_value_can_mend_is_named(cli):
    outcome = cli("best", "k (a - b)^2 >= a b")
    assert "it is false at a = b = 1, where k has no effect" in outcome.out


def test_running_out_of_time_is_undecided(cli):
    outcome = cli("best", EXAMPLE, "--timeout", "1e-9", "--json")
    record = json.loads(outcome.out)
    assert (outcome.status, record["verdict"]) == (3, "undecided")
    assert "time limit" in record["reason"]


@pytest.mark.parametrize(
    ("inequality", "options", "labels"),
    [
        (
            "P2 >= k e2",
            [],
            ["largest k at n", "smallest k at n", "limit, and best for every n: -2"],
        ),
        ("M2 + M2/n >= k M1^2", ["-n", 4], ["limit: 1", "best at n = 4: 5/4 (1.25)"]),
        ("P3 >= k P1^3", [], ["no finite best constant at these n"]),
        ("P2 >= k", ["--given", "P1 = 1"], ["in n real variables, given P1 - 1 = 0"]),
    ],
)
def test_plot_shows_the_curves_and_their_limits(cli, tmp_path, inequality, options, labels):
    path = tmp_path / "best.svg"
    assert cli("best", inequality, *options, "--plot", path).status in (0, 1)
    assert ElementTree.parse(path).getroot().tag.endswith("svg")
    # Matplotlib draws text as outlines, each after a comment that holds it.
    assert all(f"<!-- {label} -->" in path.read_text() for label in labels)


def test_a_plot_of_a_statement_with_no_symmetry(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("qegen.api.best_plot._SEARCHED_SIZES", 2)
    path = tmp_path / "best.svg"
    outcome = cli("best", r"\sum_i x_i^2 >= k x_n^2", "-n", 3, "--plot", path)
    assert outcome.out.startswith("holds for k <= 1")
    assert all(f"<!-- {x} -->" in path.read_text() for x in ("largest k at n", "best at n = 3: 1"))


@pytest.mark.parametrize(
    ("inequality", "name", "message"),
    [(EXAMPLE, "best.txt", ".png"), ("a^2 + b^2 >= k a b", "best.png", "fix n")],
)
def test_a_plot_that_cannot_be_drawn_leaves_the_file_alone(
    cli, tmp_path, inequality, name, message
):
    (tmp_path / name).write_text("mine")
    outcome = cli("best", inequality, "--plot", tmp_path / name)
    assert outcome.status == 2
    assert message in outcome.err
    assert (tmp_path / name).read_text() == "mine"
