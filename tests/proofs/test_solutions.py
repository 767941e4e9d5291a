"""`prove` beyond quartic forms: its answers, and the solutions that it writes."""

import json
import re
import subprocess
from functools import cache

import pytest
import sympy

import qegen
from qegen.proofs.outline import outline_text
from qegen.proofs.solutions.solution import TELLERS_BY_KIND, solution_sections
from qegen.proofs.typesetting import typeset
from qegen.verifier.proof_trees import KINDS
from tests.matrices import only_in_ci
from tests.verifier.samples import SAMPLES

POSITIVE = ("a, b, c > 0",)
SCHUR = "a(a-b)(a-c) + b(b-a)(b-c) + c(c-a)(c-b) >= 0", ("a, b, c >= 0",)
NESBITT = "a/(b+c) + b/(c+a) + c/(a+b) >= 3/2", POSITIVE
IRAN = "(ab+bc+ca)(1/(a+b)^2 + 1/(b+c)^2 + 1/(c+a)^2) >= 9/4", POSITIVE
CUBES = "3abc <= a^3 + b^3 + c^3", POSITIVE
RECIPROCALS = "1/a + 1/b + 1/c >= 9", (*POSITIVE, "a + b + c = 1")
VASILE = "(a^2 + b^2 + c^2)^2 >= 3(a^3 b + b^3 c + c^3 a)", ()
MEANS = "a + b >= 2 sqrt(ab)", ("a, b >= 0",)
SLACK = "a^2 + b^2 + 1 >= ab", ()
TANGENT = "sum_i 1/(1 + x_i) >= n/2", ("P1 = n", "x_i >= 0")


@cache
def proved(inequality, given):
    return qegen.prove(inequality, given=given)


def prose(result):
    return " ".join(str(result).split())


def parsed(text):
    """Read a printed formula with SymPy alone."""
    a, b, c = sympy.symbols("a b c")

    def cyclic(x):
        turned = x.subs({a: b, b: c, c: a}, simultaneous=True)
        return x + turned + turned.subs({a: b, b: c, c: a}, simultaneous=True)

    explicit = re.sub(r"(?<=[\w)]) (?=[\w(])", "*", text.rstrip(".,"))
    return sympy.sympify(explicit, {"sum_cyc": cyclic})


@pytest.mark.parametrize("problem", [SCHUR, NESBITT, IRAN, CUBES, RECIPROCALS, VASILE, SLACK])
def test_the_printed_identities_are_true(problem):
    (section,) = solution_sections(proved(*problem).certificate, whole=True)
    statement, *formulas = re.findall(r"\$+([^$]+)\$+", section.paragraphs[0].text)
    smaller, relation, larger = re.split("([<>]=)", statement)
    difference = (parsed(larger) - parsed(smaller)) * (1 if relation == "<=" else -1)
    f, g = sympy.symbols("f g")
    below = next((1 / parsed(x).subs(f, 1) for x in formulas if x.startswith("f/")), 1)
    values, checked = {f: sympy.cancel(difference * below)}, 0
    for left, right in (map(parsed, x.split(" = ")) for x in formulas if x.count(" = ") == 1):
        if right.has(g) and g not in values:
            (values[g],) = sympy.solve(left.subs(values) - right, g)
        elif left.has(f, g):
            assert sympy.cancel((left - right).subs(values)) == 0, (left, right)
            checked += 1
        elif left.is_Symbol:
            values = {letter: value.subs(left, right) for letter, value in values.items()}
    assert checked


def test_a_solution_reads_as_a_competitor_would_write_it():
    assert (
        "By symmetry take a <= b <= c, and put b = a + u and c = a + u + v, where u, v >= 0. "
        "Then f = a u^2 + a u v + a v^2 + 2 u v^2 + v^3. No term is negative, so f >= 0."
    ) in prose(proved(*SCHUR))
    assert "satisfies 1/(x + 1) >= 3/4 - 1/4 x." in prose(proved(*TANGENT))


@pytest.mark.parametrize(
    ("problem", "ending"),
    [
        (SCHUR, "exactly when a = b = c, or when a = b and c = 0, up to a permutation"),
        # The hypothesis rules out the other case of equality, a = b and c = 0.
        (IRAN, "exactly when a = b = c."),
        (RECIPROCALS, "exactly when a = b = c = 1/3."),
        (MEANS, "exactly when a = b."),
        (SLACK, "Equality never holds."),
        # There are three further cases, which are irrational.
        (VASILE, "for example, at a = b = c = 1."),
        (TANGENT, "for example, when every x_i = 1."),
    ],
)
def test_the_cases_of_equality(problem, ending):
    assert ending in prose(proved(*problem))


def test_every_kind_of_step_is_told():
    assert TELLERS_BY_KIND.keys() == KINDS.keys()
    for record in SAMPLES.values():
        for section in solution_sections(json.dumps(record), whole=True):
            formulas = (re.findall(r"\$+([^$]+)\$+", x.text) for x in section.paragraphs)
            assert section.paragraphs and all(typeset(x) for found in formulas for x in found)


def test_a_tree_is_summarised_unless_the_whole_is_asked_for():
    tree = []
    for depth in range(4):
        step = {"step": "cases", "on": f"a - {depth + 1}*b", "relations": [">=", "<"]}
        tree = [step | {"then": [tree, tree]}]
    record = json.loads(proved("a^2 + b^2 >= 0", ()).certificate)
    record["proofs"][0]["links"] = [tree]
    assert qegen.verify(record).valid
    brief, whole = (
        outline_text(solution_sections(json.dumps(record), whole=x), whole=x) for x in (False, True)
    )
    assert "Case 2.2.2.2." in whole and "--verbose" not in whole
    assert "Case 2.2.2.2." not in brief and "split into 2 cases" in brief and "--verbose" in brief


def test_latex_compiles_and_keeps_the_users_text_as_text(tool, tmp_path):
    typed = qegen.prove(r"$\frac{α^2}{x_1} + x_1 ≥ 2α$", given="x_1 > 0").to_latex()
    assert typed.isascii() and r"\frac" not in typed and r"\alpha" in typed
    others = (proved(*x).to_latex() for x in (SCHUR, IRAN, MEANS, TANGENT))
    bodies = (re.split(r"\\(?:begin|end)\{document\}", x)[1] for x in others)
    document = typed.replace(r"\end{document}", "".join(bodies) + r"\end{document}")
    (tmp_path / "proof.tex").write_text(document)
    command = [tool("pdflatex"), "-halt-on-error", "-no-shell-escape", "proof.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert run.returncode == 0, run.stdout[-600:]


def test_formulas_are_typeset():
    assert typeset("a/(b + c)^2").replace("\n", "") == r"\tfrac{a}{(b + c)^{2}}"
    assert typeset("sqrt(x1) >= x_i^(1/3)") == r"\sqrt{x_{1}} \ge x_{i}^{\tfrac{1}{3}}"
    assert typeset(r"a \input{b}") is None


def test_a_failure_has_a_point_and_a_certificate(cli, tmp_path):
    path = tmp_path / "failure.json"
    outcome = cli("prove", "a^2 + b^2 >= 3ab", "--json", "--certificate", path)
    record = json.loads(outcome.out)
    a, b = (sympy.S(x["value"]) for x in record["witness"] for _ in range(int(x["count"])))
    assert (outcome.status, record["verdict"], record["holds_for"]) == (1, "fails", [])
    assert a**2 + b**2 < 3 * a * b
    assert qegen.verify(path).verdict == "fails"


def test_a_failure_for_every_n_claims_what_is_certified():
    # At n = 2 the difference is 4 (x_1 - 1)^2, and (-5, 4, 4, 1, 1, ...) breaks it from there.
    result = qegen.prove("P3 >= P2", given="P1 = n")
    assert (result.verdict, result.first_failure.n) == ("fails", 3)
    verified = qegen.verify(result.certificate)
    assert result.holds_for == verified.holds_for == (qegen.Progression(2, 2),)
    assert result.complete == verified.complete


@pytest.mark.parametrize("proof", [None, []], ids=["none is found", "a wrong one is found"])
def test_without_an_accepted_certificate_it_is_undecided(cli, tmp_path, monkeypatch, proof):
    monkeypatch.setattr("qegen.proofs.refuting.search.refute", lambda goal, deadline: proof)
    path = tmp_path / "proof.json"
    outcome = cli("prove", "a^2 + b^2 >= 2ab", "--json", "--certificate", path)
    record = json.loads(outcome.out)
    assert (outcome.status, record["verdict"], record["holds_for"]) == (3, "undecided", [])
    assert record["check_verdict"] == "holds" and "finds that it holds" in record["reason"]
    assert not path.exists() and "no certificate is written" in outcome.err


x, y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("inequality", "options", "verdict", "version"),
    [
        (x**2 + y**2 >= 2, {"given": sympy.Eq(x * y, 1)}, "holds", 2),
        ("a^2 + b^2 >= 2ab", {"strict": True}, "fails", 2),
        pytest.param("n P6 >= P3^2", {"n": 10**18}, "holds", 2, marks=only_in_ci),
        ([3, 0, -1, 0, 0], {"n": 4}, "fails", 2),
        ([1, 0, -1, 0, 0], {"basis": "mean"}, "holds", 1),
        ("P1 P3 >= P2^2", {"given": "x_i > 0"}, "holds", 1),
        ("P4 + P2^2 >= 0", {"strict": True}, "holds", 1),
    ],
)
def test_it_takes_what_check_takes(inequality, options, verdict, version):
    result = qegen.prove(inequality, **options)
    assert result.verdict == qegen.verify(result.certificate).verdict == verdict
    assert json.loads(result.certificate)["version"] == version
