import ast
import copy
import json
import random
from pathlib import Path

import pytest

import qegen
from tests.proofs.families import STORED

FOLDER = Path(__file__).parents[1] / "proofs" / "certificates" / "version_1"
FLIPPED = {">=": "<=", "<=": ">=", ">": "<", "<": ">", "=": ">"}
HOLDS_FOR = {
    "example_2": "n = 2, 3",
    "odd_n": "odd n >= 3",
    "radical": "n >= 2",
    "parameter": "n >= 2",
    "quadratic_parameter": "n >= 2",
    "failing_parameter": "2 <= n <= 10",
    "strict_chain": "n >= 5",
    "odd_degree": "n = 2",
    "band": "2 <= n <= 56",
    "cell": "n = 2, 3",
    "sweep": "n >= 2",
}


def stored(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def places(value, path=()):
    yield path, value
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(inner, (*path, key))


def changed(record, path, value):
    record = inner = copy.deepcopy(record)
    for key in path[:-1]:
        inner = inner[key]
    if value is ...:
        del inner[path[-1]]
    else:
        inner[path[-1]] = value
    return record


def some(items, count):
    items = list(items)
    return random.Random(0).sample(items, min(count, len(items)))


@pytest.mark.parametrize("name", STORED)
def test_stored_certificates_of_version_1_still_open(name):
    result = qegen.verify(FOLDER / f"{name}.json")
    assert result.valid and result.complete
    assert (result.statement, result.domain) == STORED[name]
    assert [str(values) for values in result.holds_for] == [HOLDS_FOR[name]]


def test_the_stored_certificates_use_every_rule():
    keys = {path[-1] for name in STORED for path, _ in places(stored(name)) if path}
    assert {"cut", "k", "t", "signs", "sweep", "track", "cell", "Fk"} <= keys


@pytest.mark.parametrize("name", STORED)
def test_a_dropped_branch_or_a_flipped_sign_is_rejected(name):
    record = stored(name)
    mutants = []
    for path, value in places(record):
        is_entry = len(path) == 2 and path[0] in ("tables", "failures")
        if is_entry or path[-1:] in [("below",), ("above",)]:
            mutants.append((path, ...))
        elif isinstance(value, str) and value in FLIPPED:
            mutants.append((path, FLIPPED[value]))
    for path, value in some(mutants, 5):
        mutant = changed(record, path, value)
        # Failures may overlap, so that one of them can be spared.
        spared = path[0] == "failures" and len(path) == 2 and len(record["failures"]) > 1
        assert spared or not qegen.verify(mutant).valid, path


@pytest.mark.parametrize("name", ["radical", "parameter", "quadratic_parameter", "sweep"])
def test_every_leaf_is_needed(name):
    record = stored(name)
    for path, node in some(((p, x) for p, x in places(record) if p[-1:] == ("signs",)), 4):
        assert "has no proof" in qegen.verify(changed(record, path[:-1], "skip")).reason, node


def progression(first, last=None, step=1):
    return {"first": str(first), "last": last and str(last), "step": str(step)}


@pytest.mark.parametrize(
    ("name", "path", "value", "reason"),
    [
        ("example_2", ["holds_for"], [progression(2, 4)], "has no proof"),
        ("example_2", ["holds_for"], [progression(2, 2)], "neither"),
        ("example_2", ["domain"], "real", "no test|do not multiply|unknown"),
        ("example_2", ["verdict"], "holds", "verdict"),
        ("example_2", ["from"], "1", "neither|does not follow"),
        ("odd_n", ["holds_for"], [progression(3)], "has no proof"),
        ("odd_n", ["failures", 0, "n"], progression(2), "does not follow"),
        ("odd_n", ["failures", 0, "track"], ["1", "2", "2"], "leaves|does not follow"),
        ("odd_n", ["failures", 0, "tree"], "skip", "not proved throughout"),
        ("odd_n", ["statement"], "P4 >= P2^2", "not the one"),
        ("odd_n", ["forms", 0, "multiplier"], "n - 5", "not positive"),
        ("odd_n", ["tables", 0, "factors", "A", 0], ["-1/4", 1], "do not multiply"),
        ("odd_n", ["tables", 0, "factors", "A", 1, 1], 10**9, "do not multiply"),
        ("odd_n", ["tables", 0, "tree"], {"signs": {"A": ">="}}, "does not follow"),
        ("odd_n", ["tables", 0, "tree"], {"signs": {}}, "do not decide"),
        ("odd_n", ["tables", 0, "tree"], {"sweep": [{"A": ">="}]}, "cross|meet|misses"),
        ("odd_n", ["tables", 0, "tree", "cut"], "1/2*j - 1", "no line"),
        ("odd_n", ["tables", 0, "tree", "cut"], "n^999", "limit"),
        ("odd_n", ["tables", 0, "tree", "cut"], "__import__('os')", "malformed"),
        ("odd_n", ["tables", 0, "parameter"], ["1", "1"], "has a tree"),
        ("odd_n", ["statement"], "9^9^9^9 P4 >= 0", "cannot be read"),
        ("radical", ["statement"], STORED["radical"][0].replace(">=", ">"), "do not decide"),
        ("radical", ["field", "root"], 0, "not the one"),
        ("radical", ["field", "polynomial"], "w^2 - 3", "field"),
        ("radical", ["field", "polynomial"], "w^100 - 2", "limit"),
        ("cell", ["failures", -1, "cell"], ["2", "5/2"], "narrow"),
        ("odd_n", ["field"], ..., "a certificate lacks the key 'field'"),
        ("odd_n", ["tables", 1, "\x1b"], 0, r"in tables[1], a table has an unknown key '\x1b'"),
        ("odd_n", ["failures", 0, "table"], 9, "in failures[0], a table is unknown"),
    ],
)
def test_a_false_claim_is_rejected_with_its_reason(name, path, value, reason):
    result = qegen.verify(changed(stored(name), path, value))
    assert not result and any(part in result.reason for part in reason.split("|")), result.reason


def test_a_vanishing_discriminant_proves_nothing_without_a_square_of_the_parameter():
    record = json.loads(qegen.prove("k^2 P4 >= 0").certificate)
    record["statement"], record["forms"][0]["coefficients"][0] = "-P4 >= 0", "-1"
    for table in record["tables"]:
        table["factors"] = {name: [["0", 1]] for name in ("E2", "F2", "Fk")}
        table["tree"] = {"signs": {"E2": ">=", "F2": ">=", "Fk": "<="}}
    assert "do not decide" in qegen.verify(record).reason
    for table in record["tables"]:
        table["tree"]["signs"]["E2"] = ">"
    assert "does not follow" in qegen.verify(record).reason


def test_a_cell_may_not_begin_before_its_curves_part():
    record = stored("cell")
    assert not qegen.verify(changed(record, ["failures", -1, "n"], progression(3))).valid


def test_a_sweep_needs_each_of_its_cases():
    record = stored("sweep")
    path, cases = next((p, x) for p, x in places(record) if p[-1:] == ("sweep",) and len(x) > 1)
    for index in range(len(cases)):
        assert not qegen.verify(changed(record, (*path, index), ...)).valid


@pytest.mark.parametrize("name", ["odd_n", "failing_parameter", "cell"])
def test_any_value_in_any_place_gives_an_answer_and_no_false_claim(name):
    record = stored(name)
    odd_values = [..., None, True, -1, 0, 1.5, "", "0", "-7", "skip", "j", [], {}, [[]], 10**30]
    paths = [path for path, _ in places(record) if path[:1] not in [(), ("format",), ("version",)]]
    for path, value in some(((p, x) for p in paths for x in odd_values), 30):
        result = qegen.verify(changed(record, path, value))
        if result.valid:
            assert {str(values) for values in result.holds_for} <= {HOLDS_FOR[name]}


def test_a_deep_tree_is_past_the_limit():
    tree = "skip"
    for _ in range(450):
        tree = {"cut": "n", "below": "skip", "above": tree}
    record = stored("odd_n")
    record["tables"][0]["tree"] = tree
    assert "limit" in qegen.verify(record).reason


@pytest.mark.parametrize(
    ("damage", "status"),
    [
        (lambda text: text[: len(text) // 2], 2),
        (lambda text: "", 2),
        (lambda text: "[" * 100_000, 2),
        (lambda text: text + " " * (32 << 20), 2),
        (lambda text: text.replace('"version": 1', '"version": 3'), 2),
        (lambda text: text.replace('"version": 1', '"version": 2'), 1),
        (lambda text: text.replace('"domain"', '"statement": "P4 >= 0", "domain"'), 2),
        (lambda text: text.replace('"from": "2"', '"from": ' + "9" * 5000), 2),
        (lambda text: text.replace('"step": "2"', '"step": "1"'), 1),
        (lambda text: "\ufeff" + text.replace("\n", "\r\n"), 0),
    ],
)
def test_the_status_of_a_damaged_file(cli, tmp_path, damage, status):
    path = tmp_path / "damaged.json"
    path.write_bytes(damage((FOLDER / "odd_n.json").read_text()).encode())
    outcome = cli("verify", path)
    assert outcome.status == status
    assert len(outcome.err) < 300


def test_text_may_keep_the_byte_order_mark_of_its_file():
    assert qegen.verify("\ufeff" + (FOLDER / "odd_n.json").read_text()).valid


def test_a_missing_file_is_bad_input(cli, tmp_path):
    assert [cli("verify", path).status for path in (tmp_path / "none.json", tmp_path)] == [2, 2]


def test_the_verifier_imports_nothing_of_the_search():
    allowed = ("qegen.verifier.", "qegen.algebra.field", "qegen.algebra.roots")
    allowed += (
        "qegen.algebra.checked",
        "qegen.language.",
        "qegen.reference.",
        "qegen.support.errors",
    )
    imported = [
        f"{node.module}.{name.name}"
        for path in (Path(qegen.__file__).parent / "verifier/version_1").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("qegen")
        for name in node.names
    ]
    assert imported and [name for name in imported if not name.startswith(allowed)] == []
