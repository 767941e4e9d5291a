"""`qegen compile` and `qegen bound --language`: files, names, and text that stays text."""

import json
import shlex
import subprocess
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import pytest
import sympy

from qegen import InputError
from qegen.compiler.derive.questions import bound_checker
from qegen.compiler.driver import source_files
from tests.compiled import checker_of, in_c, in_python, write
from tests.giac import run_giac
from tests.maple_syntax import check_maple, input_groups

QUADRATIC = "forall x: x^2 + b x + c >= 0"
MOMENTS = "n P4 + 3 P2^2 >= k P3 P1"
WARNINGS = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
NAMES = """
    int lambda I D gamma t1 u1 f1 x_max NULL errno class at lane unit minus error probe probe_add
    probe_sign max Fraction None local Pi INT64_MAX size_t linux σ top1 k1 c1""".split()  # noqa: SIM905
HOSTILE = "*/ /* ??/\n\\\n \"\"\" ''' \\N{ \\x coding: x \0 ]]> <a> & \r{{ 1 }} ≥ \\"


def test_files_and_signature(cli, tmp_path):
    done = cli("compile", QUADRATIC, "--name", "ok", "--out", tmp_path / "src")
    assert (done.status, done.out.splitlines()[0], done.err) == (0, "ok(b, c)", "")
    assert sorted(path.name for path in (tmp_path / "src").iterdir()) == ["ok.c", "ok.h"]
    header = (tmp_path / "src" / "ok.h").read_text()
    assert "int ok(int64_t b, int64_t c);" in header
    assert "int ok_double(double b, double c);" in header


def test_the_banner_regenerates_the_file(cli, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    cli(
        "compile",
        "P4 >= k P2^2",
        "-n",
        "10^3",
        "--domain",
        "nonneg",
        "--language",
        "python",
        "--out",
        first,
    )
    text = (first / "checker.py").read_text()
    banner = " ".join(line[2:] for line in text.split("\n\n")[1].splitlines())
    assert cli(*shlex.split(banner.split("again. qegen ")[1]), "--out", second).status == 0
    assert (second / "checker.py").read_text() == text


@pytest.mark.parametrize(
    ("text", "parameters"),
    [
        ("forall x: B x^2 + a x + c10 + c2 > 0", ["a", "B", "c10", "c2"]),
        ("M4 >= z M2^2", ["n", "z"]),
        (r"\sum_i x_i^4 >= k (\sum_i x_i^2)^2", ["k", "n"]),
        ("x^4 + y^4 >= k x^2 y^2", ["k"]),
        ("forall z: x^4 + y^4 >= k x^2 y^2", ["k", "x", "y"]),
        ("x^2 + y^2 < r^2", ["r", "x", "y"]),
        ("p1 > 0 or p2 > 0", ["p1", "p2"]),
        ("p1*p2 + m1 > 0", ["m1", "p1", "p2"]),
        ("s = a^4 + b^4 >= k a^2 b^2", ["a", "b", "k", "s"]),
        ("p1*p2 > 0", ["p1", "p2"]),
        ("e1 + e2 > k", ["e1", "e2", "k"]),
        ("e1^2 > k e2", ["k", "n"]),
        ("x^2 + y^2 >= k x y", ["k", "x", "y"]),
    ],
)
def test_which_names_are_arguments(text, parameters):
    assert list(checker_of(text).parameters) == parameters


def test_json_and_the_note_on_a_plain_formula(cli, tmp_path):
    done = cli("compile", "b > a", "--language", "Python", "--out", tmp_path, "--json")
    files = [str(tmp_path / "checker.py")]
    assert json.loads(done.out) == {"name": "checker", "parameters": ["a", "b"], "files": files}
    assert "every name is an argument" in done.err


def test_only_its_own_files_are_replaced(cli, tmp_path):
    arguments = ("--name", "ok", "--out", tmp_path)
    (tmp_path / "ok.c").write_text("mine")
    done = cli("compile", QUADRATIC, *arguments)
    assert (done.status, "nothing was written" in done.err) == (2, True)
    assert [(x.name, x.read_text()) for x in tmp_path.iterdir()] == [("ok.c", "mine")]
    (tmp_path / "ok.c").unlink()
    assert cli("compile", QUADRATIC, *arguments).status == 0
    assert cli("compile", "forall x: x^2 + z > 0", *arguments).status == 0
    assert "int ok(int64_t z)" in (tmp_path / "ok.c").read_text()


@pytest.mark.parametrize(
    ("language", "names"),
    [
        ("c", "main abs int64_t math stdint int class y1 sqrtf FLT fd int64 x NULL printf strlen"),
        ("c", "../x a.b _x a__b x_ 1a é " + "x" * 49),
        ("python", "math lambda int Fraction numbers"),
        ("maple", "D gamma proc sin"),
    ],
)
def test_names_that_are_refused(language, names):
    for name in [*names.split(), "", "a\n"]:
        with pytest.raises(InputError, match="^the name"):
            source_files(checker_of("a > 0"), name, language)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compile", "P6 >= k P3^2"], "has the degree 6"),
        (["compile", "P4 >= k P1"], "mixes degrees"),
        (["compile", "P4 >= sqrt(2) k P2^2"], "irrational constant"),
        (["compile", "P4^2/P2^2 >= k P4"], "not a polynomial"),
        (["compile", "P4 >= k P2^2", "-n", "2^63"], "n is too large for C"),
        (["compile", QUADRATIC, "--domain", "nonneg"], "for symmetric inequalities"),
        (["compile", "a^61 + b > 0"], "the limit is 60"),
        (["compile", "a > 0", "--name", "../x"], "will not do"),
        (["compile", "a > 0", "--name", "main"], "is taken in C"),
        (["compile", "P4 >= (k + 10^5000)(k - 10^5000)(k + 7^6000) P2^2"], "KiB of stack"),
        (["bound", "x^4 + a x", "--exact", "--language", "c"], "--exact cannot"),
        (["bound", "x^4 + a x"], "give --language"),
        (["bound", "x^2 + sqrt(2) a x + sqrt(2)", "--language", "c"], "irrational constant"),
    ],
)
def test_refusals(cli, tmp_path, arguments, message):
    done = cli(*arguments, "--out", tmp_path)
    assert (done.status, message in done.err, list(tmp_path.iterdir())) == (2, True, [])


def test_the_limit_on_terms(monkeypatch):
    monkeypatch.setattr("qegen.compiler.derive.builder.MAX_CHECKER_TERMS", 10)
    with pytest.raises(InputError, match="more than 10 terms"):
        checker_of("(a + b + c)^4 > 1")


def test_a_timeout_is_undecided(cli, tmp_path):
    octic = "forall x: x^8 + a x^6 + b x^5 + c x^4 + d x^3 + e x^2 + f x + g >= 0"
    assert cli("compile", octic, "--timeout", "0.01", "--out", tmp_path).status == 3


def test_the_bound_as_code(cli, tmp_path):
    text = "x^6 + x^4 - 2x^3 + x^2 - a x + 2"
    assert cli("bound", text, "--language", "python", "--out", tmp_path).status == 0
    names = {}
    exec((tmp_path / "lower_bound.py").read_text(), names)
    assert names["lower_bound"](5) == Fraction(30299, 17280) - Fraction(3, 4) - 5


def test_parameters_that_clash_are_renamed(tool, tmp_path):
    x = dict(zip(NAMES, map(sympy.Symbol, NAMES), strict=True))
    weighted = sum((place + 1) * x[name] ** 2 for place, name in enumerate(NAMES))
    checker = checker_of(sympy.And(weighted > 16, x["I"] > x["D"], x["errno"] >= 0))
    assert len(checker.parameters) == len(NAMES)
    weights = {name.replace("σ", "sigma"): place + 1 for place, name in enumerate(NAMES)}
    points = [tuple(int(x in (name, "I")) for x in checker.parameters) for name in weights]
    expected = [weight + 3 > 16 and name != "D" for name, weight in weights.items()]
    headers = [x for h in ("complex", "errno", "math") for x in ("-include", f"{h}.h")]
    assert [x.code for x in in_c(checker, points, tmp_path, [tool("gcc"), *headers])[0]] == expected
    assert [in_python(checker)(*point) for point in points] == expected
    source = write(checker, tmp_path, "maple")["probe.mpl"]
    values = run_giac(tool("giac"), source, [f"probe{point}" for point in points]).values
    assert values == [str(x).lower() for x in expected]


def test_text_stays_text(tool, tmp_path):
    checker = replace(checker_of(QUADRATIC), command=("compile", HOSTILE), summary=HOSTILE * 9)
    write(checker, tmp_path)
    subprocess.run([tool("gcc"), "-std=c99", *WARNINGS, "-c", "probe.c"], cwd=tmp_path, check=True)
    assert in_python(checker)(2, 1) is True
    checker = replace(checker_of(MOMENTS), command=("compile", HOSTILE), summary=HOSTILE)
    files = source_files(checker, "probe", "maple")
    check_maple(files["probe.mpl"])
    assert "]]> <a> &" in "".join(ElementTree.fromstring(files["probe.mw"]).itertext())


@pytest.mark.parametrize(
    "make",
    [
        lambda: checker_of("forall x: x^2 >= 0"),
        lambda: checker_of("a > 0 or 0 b > 1"),
        lambda: checker_of("10^400 a > b + 1"),
        lambda: checker_of("a + b > 0 and a b - 2^70 != 0 or a = 0"),
        lambda: checker_of("P4/(k - 1) > (k^2 - 2^70) P2^2"),
        lambda: bound_checker("x^4 + a x^2", None, []),
    ],
)
def test_no_warning_and_no_symbol_but_the_entries(tool, tmp_path, make):
    write(make(), tmp_path)
    for compiler, options in [
        ("clang", ["-std=c99", "-fsyntax-only"]),
        ("clang++", ["-x", "c++", "-std=c++11", "-fsyntax-only"]),
        ("gcc", ["-std=c99", "-c"]),
    ]:
        subprocess.run([tool(compiler), *options, *WARNINGS, "probe.c"], cwd=tmp_path, check=True)
    listed = subprocess.check_output([tool("nm"), tmp_path / "probe.o"], text=True)
    symbols = [line.split()[-2:] for line in listed.splitlines()]
    batch = [] if make().kind == "bound" else ["probe_batch_double"]
    assert [x for kind, x in symbols if kind not in "trU"] == ["probe", *batch, "probe_double"]
    needed = {name for kind, name in symbols if kind == "U"}
    assert needed <= {"memcpy", "memset", "__stack_chk_fail", "_GLOBAL_OFFSET_TABLE_"}


def test_maple_procedures(tool, tmp_path):
    def values(checker, *calls):
        source = write(checker, tmp_path, "maple")["probe.mpl"]
        return run_giac(tool("giac"), source, [f"probe({call})" for call in calls]).values

    answers = values(checker_of(QUADRATIC), "2, 1", "2, 99/100", "2*sqrt(2), 2", "0.5, 1", "1")
    assert answers[:3] == ["true", "false", "true"]
    assert "decimal point" in answers[3]
    assert "number of arguments" in answers[4]
    answers = values(
        checker_of("P4/(k - 1) >= P2^2/n"), "2, 10^9", "5/2, 3", "0, 3", "1, 3", "2, 0"
    )
    assert answers[:3] == ["true", "false", "false"]
    assert "divides by zero" in answers[3]
    assert "positive integer" in answers[4]
    bound = bound_checker("a x^4 + b x^2 + x", None, ["a > 0"])
    answers = values(bound, "2, 3", "1, -1", "0, 1")
    assert answers[:2] == ["-3/16", "-5/4"]
    assert "assumptions" in answers[2]


@pytest.mark.parametrize(("value", "verdict"), [("2", "true"), ("5/2", "false"), ("0", "false")])
def test_the_worksheet_is_filled_in(tool, tmp_path, value, verdict):
    files = write(checker_of("P4/(gamma - 1) >= P2^2/n", False, 5), tmp_path, "maple")
    source = "\n".join(input_groups(files["probe.mw"]))
    assert "n := 5;" in source
    source = source.replace("gamma_ := 'gamma_';", f"gamma_ := {value};")
    assert run_giac(tool("giac"), source).printed[-1].endswith(verdict)


def test_a_chain_has_a_worksheet_for_each_link():
    files = source_files(checker_of("k P4 >= P2^2 > P1^4/n^3"), "chain", "maple")
    assert list(files) == ["chain.mpl", "chain_1.mw", "chain_2.mw"]
    assert ["strict := true;" in files[f"chain_{k}.mw"] for k in (1, 2)] == [False, True]
