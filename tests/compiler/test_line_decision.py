"""The decision at run time agrees with root isolation by FLINT, in every language and build."""

import math
import subprocess
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise

import pytest
from flint import fmpz_poly

from qegen.algebra.formula import POSITIVE, Atom, all_of, any_of, atom
from qegen.compiler.analysis.line_room import LineLayout
from qegen.compiler.driver import source_files
from qegen.compiler.ir.line_question import LineQuestion
from qegen.compiler.ir.procedure import Procedure, ReturnTruth, When
from qegen.compiler.ir.program import Program, add
from tests.compiled import header_number, in_c, in_python, write
from tests.compiler.c_harness import WARNINGS
from tests.compiler.rows_harness import Request, ask
from tests.giac import run_giac
from tests.line_cases import exists_between, hard_rows
from tests.matrices import only_in_ci

COEFFICIENTS = [f"c{i}" for i in range(28)]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def question(degrees, condition, low="a", high="b", includes=(True, True)):
    places = pairwise([0, *accumulate(degree + 1 for degree in degrees)])
    polynomials = tuple(tuple(COEFFICIENTS[start:end]) for start, end in places)
    condition = atom(0, condition) if isinstance(condition, str) else condition
    return LineQuestion(polynomials, condition, low, high, includes[0], includes[1] and bool(high))


MIXED = any_of(
    [
        all_of([atom(0, "<"), atom(1, "<"), atom(2, ">=")]),
        all_of([atom(3, "="), atom(1, "!="), atom(0, "<=")]),
    ]
)
# A file has only the parts that its questions use, so the first differs much from the second.
FILES = {
    "plain": [
        question([5], "<", 0, 1),
        question([4], "<=", 0, 1, (False, False)),
        question([5], ">", 0, None),
    ],
    "general": [
        question([9], "<"),
        question([8], "<=", includes=(False, True)),
        question([6], "=", includes=(False, False)),
        question([3], "!="),
        question([8], ">", high=None),
        question([20], "<", 0, 1),
        question([27], "<", 0, None),
        question([4, 6], all_of([atom(0, ">="), atom(1, "<")])),
        question([4, 3], all_of([atom(0, "="), atom(1, "=")]), high=None, includes=(False, False)),
        question([5, 5, 0, 2], MIXED, includes=(True, False)),
        question([20, 6], all_of([atom(0, "<="), atom(1, "<")])),
    ],
}


@cache
def checker(file):
    """One function, whose first argument chooses the question."""
    chosen = tuple((f"is{k}", add(["k", -k])) for k in range(1, len(FILES[file])))
    first, *others = (ReturnTruth(Atom(each, POSITIVE)) for each in FILES[file])
    body = [When(atom(name, "="), (x,)) for (name, _), x in zip(chosen, others, strict=True)]
    parameters = ("k", "a", "b", *COEFFICIENTS)
    written = Program(parameters, chosen, ())
    return Procedure("probe", "", parameters, (*body, first), command=(file,), written=written)


@cache
def labelled(file, count=72, spread=2000):
    """Return points and their answers."""
    cases = {}
    for k, asked in enumerate(FILES[file]):
        # A long sequence of long integers takes seconds, and isolating roots repeats it.
        work = max(asked.degrees) * len(asked.degrees)
        size = (count, spread) if work < 10 else (count // 2, min(spread, 4000 // work))
        for polynomials, a, b in hard_rows(asked.degrees, size[0], k, size[1]):
            low, high = ({"a": a, "b": b}.get(end, end) for end in (asked.low, asked.high))
            numbers = [c for p in polynomials for c in p]
            point = (k, a, b, *numbers, *[0] * (len(COEFFICIENTS) - len(numbers)))
            ends = low, high, asked.includes_low, asked.includes_high
            cases[point] = exists_between(polynomials, asked.condition, *ends)
    return cases


def assert_right(file, folder, command, cases=None, runner=()):
    cases = cases or labelled(file)
    replies, stack = in_c(checker(file), list(cases), folder, command, runner)
    assert [point for point, x in zip(cases, replies, strict=True) if x.code != cases[point]] == []
    return replies, stack


@pytest.mark.parametrize("file", FILES)
def test_c_is_right_on_every_path(tool, tmp_path, file):
    replies, _ = assert_right(file, tmp_path, [tool("gcc"), "-O0"])
    for k in range(len(FILES[file])):
        assert {answer for point, answer in labelled(file).items() if point[0] == k} == {0, 1}
    assert sum("limbs" in x.tiers for x in replies) > 5


@pytest.mark.parametrize(
    ("compiler", "options"),
    [
        ("gcc", ["-O0", *SANITIZERS, "-DPROBE_NO_INT128", "-DPROBE_NO_FILTER"]),
        pytest.param(
            "clang", ["-O1", "-DROUNDING=FE_TOWARDZERO", "-frounding-math"], marks=only_in_ci
        ),
        pytest.param("gcc", ["-O2", "-DROUNDING=FE_UPWARD", "-frounding-math"], marks=only_in_ci),
        pytest.param("gcc", ["-O3", "-march=native", "-ffp-contract=fast"], marks=only_in_ci),
        pytest.param("tcc", ["-DPROBE_NO_FILTER"], marks=only_in_ci),
    ],
    ids=["sanitized-narrow-exact", "to-zero", "upward", "fused", "tcc"],
)
def test_other_builds_agree(tool, tmp_path, compiler, options):
    # With no filter and under sanitizers, long integers are slow.
    cases = labelled("general", 24, 200) if "-DPROBE_NO_FILTER" in options else None
    assert_right("general", tmp_path, [tool(compiler), *options], cases)


@pytest.mark.parametrize("file", FILES)
@pytest.mark.parametrize(
    "build",
    [
        "g++ -std=c++11 -fsyntax-only",
        "clang -std=c99 -DPROBE_NO_INT128 -fsyntax-only",
        pytest.param("gcc -std=c99 -O2", marks=only_in_ci),
    ],
)
def test_it_compiles_without_a_warning(tool, tmp_path, file, build):
    compiler, *options = build.split()
    write(checker(file), tmp_path)
    command = [tool(compiler), *options, *WARNINGS, "-c", "probe.c"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr == ""


def test_no_integer_outgrows_its_place_and_no_call_its_room(tool, tmp_path):
    """Each integer gets a block of its own, where the sanitizer sees its end."""
    changes = {
        "    return z;\n}\n\n/* Hadamard": (
            "    if (room->unused > room_end)\n        abort();\n"
            "    return (void)z, calloc(PROBE_WIDTH((unsigned)bits), sizeof *z);\n}\n\n/* Hadamard"
        ),
        "    room.unused = block;\n": (
            "    room.unused = block;\n"
            "    room_end = block + (question->rows * room.row + question->ends * room.point)\n"
            "        / PROBE_LIMB_BITS + INTEGERS * PROBE_WIDTH(0);\n"
        ),
        "#define PROBE_LINE_DEGREE": "static probe_limb *room_end;\n#define PROBE_LINE_DEGREE",
    }
    guarded = replace(checker("general"), command=("guarded",))
    files = write(guarded, tmp_path)
    for old, new in changes.items():
        assert old in files["probe.c"]
        files["probe.c"] = files["probe.c"].replace(old, new)
    integers = LineLayout(FILES["general"]).integers
    options = ["-O0", "-fsanitize=address", "-DPROBE_NO_FILTER", f"-DINTEGERS={integers}"]
    cases = labelled("general", 24, 200)
    without_leaks = ["env", "ASAN_OPTIONS=detect_leaks=0"]
    replies, _ = in_c(guarded, list(cases), tmp_path, [tool("gcc"), *options], without_leaks)
    assert [x.code for x in replies] == list(cases.values())


@pytest.mark.parametrize(
    ("file", "build"),
    [
        ("plain", "gcc -O0"),
        pytest.param("plain", "clang -O3", marks=only_in_ci),
        pytest.param("general", "gcc -O1", marks=only_in_ci),
    ],
)
def test_only_widely_spread_doubles_take_the_larger_stack(tool, tmp_path, file, build):
    compiler, level = build.split()
    command = [tool(compiler), level, "-DPAINTED"]
    files = write(checker(file), tmp_path)
    usual = header_number(files, r"takes less than (\d+) KiB")
    spread = header_number(files, r"differ by more than (\d+)")

    def is_usual(point):
        exponents = [math.frexp(x)[1] for x in (*point, 1) if x]
        return max(exponents) - min(exponents) <= spread

    cases = {point: answer for point, answer in labelled(file).items() if is_usual(point)}
    assert 1024 < assert_right(file, tmp_path, command, cases)[1] <= 1024 * usual
    most = header_number(files, r"and less than (\d+) KiB")
    assert 1024 * usual < assert_right(file, tmp_path, command)[1] <= 1024 * most


def test_roots_at_the_ends_and_multiple_roots_need_no_sturm_sequence(tool, tmp_path):
    t = fmpz_poly([0, 1])
    rest = 1000003 + 77 * t - 999 * t**2 + 31337 * t**3
    polynomials = [
        t**3 * (1 - t) ** 2 * rest,
        (12345 * t - 1234) ** 2 * rest,
        (t**2 + t - 1) ** 2 * rest,
        t**2 * (3 * t - 1) ** 2 * rest,
        (7 * t - 2) ** 4 * rest,
        (7 * t - 2) ** 4 * (3 * t - 1) ** 2 * rest,
    ]
    padded = ([int(c) for c in p.coeffs()] + [0] * 28 for p in polynomials)
    cases = {(0, 0, 1, *numbers[:28]): False for numbers in padded}
    replies, _ = assert_right("general", tmp_path, [tool("tcc")], cases)
    assert not any("limbs" in x.tiers for x in replies)


@pytest.mark.parametrize(
    "asked", [*FILES["plain"], *FILES["general"][1:5], *FILES["general"][7:10]]
)
def test_the_lanes_are_right_and_settle_some_rows(tool, tmp_path, asked):
    file = "plain" if asked in FILES["plain"] else "general"
    body = (ReturnTruth(Atom(asked, POSITIVE)),)
    alone = Procedure("alone", "", ("a", "b", *COEFFICIENTS), body)
    program = [alone], source_files([alone], "probe", "c")
    cases = {
        tuple(map(float, point[1:])): answer
        for point, answer in labelled(file).items()
        if FILES[file][point[0]] == asked and all(float(x) == x for x in point)
    }
    # The first polynomial is below zero throughout, and each of the others above it.
    first = asked.degrees[0] + 1
    clear = (1.0, 2.0, *[-1.0] * first, *[1.0] * (len(COEFFICIENTS) - first))
    polynomials = [[clear[2 + COEFFICIENTS.index(x)] for x in p] for p in asked.polynomials]
    low, high = ({"a": 1, "b": 2}.get(end, end) for end in (asked.low, asked.high))
    requests = [
        Request("alone", "b", list(cases), list(cases.values())),
        Request("alone", "b", [clear], [exists_between(polynomials, asked.condition, low, high)]),
    ]
    # Only a row that is decided by itself leaves a trace.
    assert ask(program, requests, tmp_path, [tool("tcc"), "-DTRACED"])[1].tiers == set()


@pytest.mark.parametrize("file", FILES)
def test_python_is_right(file):
    function = in_python(checker(file))
    assert [point for point, answer in labelled(file).items() if function(*point) != answer] == []


def test_maple_is_right(tool):
    source = source_files(checker("general"), "probe", "maple")["probe.mpl"]
    cases = {
        f"probe({', '.join(map(str, point))})": str(answer).lower()
        for point, answer in labelled("general", 12, 20).items()
        if max(FILES["general"][point[0]].degrees) < 9 and all(isinstance(x, int) for x in point)
    }
    # The double root of (t - sqrt(2))^2 lies between 1 and 2, and not between 0 and 1.
    square = "2, -2*sqrt(2), 1" + ", 0" * 25
    cases |= {f"probe(2, 1, 2, {square})": "true", f"probe(2, 0, 1, {square})": "false"}
    assert run_giac(tool("giac"), source, list(cases)).values == list(cases.values())
