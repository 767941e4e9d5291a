import re
import subprocess

import pytest
import sympy

import qegen
from qegen.proofs.quartic.forms import forms_of, read_family
from qegen.proofs.quartic.search import ProofSearch
from qegen.proofs.quartic.table_outline import region_text
from tests.proofs.families import EXAMPLE_2, EXAMPLE_12, ODD_N, STORED, proved

EXAMPLE_4 = "-n(n-1) P4 + 4(n-1) P3 P1 + (n^2-3n+3) P2^2 - 2n P2 P1^2 + P1^4"


def describes(text, **point):
    code = re.sub(r"(\d)([nrs])", r"\1*\2", text).replace(" = ", " == ").replace(",", " and")
    return text.startswith("every") or eval(code, {}, point)


@pytest.mark.parametrize("domain", ["real", "nonneg"])
def test_the_printed_regions_have_each_point_once(domain):
    family = read_family("6 P4 - 4 P3 P1 - P2^2 + 2 P2 P1^2 + P2^2/4 >= -P2^2", domain)
    proof = ProofSearch(forms_of(family, 2), 2).run()
    assert proof.verdict == "holds"
    for table, tree in proof.trees.items():
        texts = [region_text(x.region, table, 2, "k") for x in tree.leaves() if x.cases]
        for n in range(2, 25):
            for j in range(1, n + 1 - table.others):
                blocks = {"r": (j, 0), "r,n-r": (j, n - j), "r,1": (j, 1), "1,s": (1, j)}
                r, s = blocks[table.family]
                assert sum(describes(text, n=n, r=r, s=s) for text in texts) == 1, (n, r, s)


def test_the_terminal_shows_regions_signs_and_failures():
    text = str(proved(ODD_N))
    assert re.search(r"n >= 2r \+ 1 +\| A >= 0", text)
    assert "even n >= 2  | Test 1 at r = n/2: A < 0" in text


def test_what_is_too_long_to_show_is_named():
    text = str(proved("10^120 P4 >= P2^2"))
    assert "\n  for f, see --verbose\n" in text
    assert repr(proved("10^120 P4 >= P2^2")).endswith(f"holds for 2 <= n <= {10**120}>")


@pytest.mark.parametrize(
    ("inequality", "domain"),
    [
        (EXAMPLE_2, "nonneg"),
        (EXAMPLE_12.replace("k", "λ_1"), "real"),
        (r"$\frac{\sum_{i=1}^n x_i^4}{n} ≥ \sqrt[3]{1/2} M_2² · \left(1\right)$", "real"),
        STORED["band"],
    ],
)
def test_latex_compiles(tool, tmp_path, inequality, domain):
    document = proved(inequality, domain).to_latex()
    assert document.isascii() and r"\frac" not in document
    (tmp_path / "proof.tex").write_text(document)
    command = [tool("pdflatex"), "-halt-on-error", "-no-shell-escape", "proof.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert run.returncode == 0, run.stdout[-600:]


def test_the_manual_route_gives_the_second_line_of_table_2():
    found = qegen.discriminants(EXAMPLE_4, domain="nonneg", n="r + s + q + 1", r="p + 1", s=1)
    printed = "256*p*(p+1)*(q+1)**5*(p+q)**3*(p+q+2)*(2*p*q+q+2*p**2+4*p)"
    assert sympy.expand(sympy.sympify(found["P"]) - sympy.sympify(printed)) == 0
    assert (found.signs["P"], found["R"], found.signs["R"]) == (">=", "0", "=")


def test_the_manual_route_takes_fractions_and_radicals():
    found = qegen.discriminants(STORED["radical"][0], n="r + s", s="r(q + 15)/(3(q + 1))")
    assert (found.signs["K"], found.signs["Delta"], found.signs["G"]) == ("=", "<", None)
    # With q = 0 a sixth of the values are ones, and A = w - w^3 at that share w.
    assert sympy.sympify(found["A"]).subs("q", 0) == sympy.Rational(35, 216)


def test_the_manual_route_lets_a_parameter_be_negative():
    signs = qegen.discriminants("k P4 + k^2 P2^2 >= 0").signs
    assert (signs["A"], signs["C"]) == (None, ">=")


@pytest.mark.parametrize(
    "options", [{"n": "r + s", "r": "n - s"}, {"r": "sqrt(2)"}, {"n": 0}, {"r": "p + q + u + v"}]
)
def test_a_bad_substitution_is_refused(options):
    with pytest.raises(qegen.InputError):
        qegen.discriminants("M4 >= M2^2", **options)
