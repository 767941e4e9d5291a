"""Programs as they are written, in every tier and language, against exact fractions."""

import math
import platform
import random
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

import pytest

from qegen.algebra import formula
from qegen.compiler.analysis.estimates import CoarseEstimate
from qegen.compiler.derive.source_file import source_checkers
from qegen.compiler.driver import source_files
from qegen.compiler.ir.expanding import ARITHMETIC
from qegen.compiler.ir.general_position import in_general_position
from qegen.compiler.ir.magnitudes import MAGNITUDE
from qegen.compiler.ir.program import Program, multiply
from qegen.support.errors import InputError
from tests.compiled import checker_of, hard_points
from tests.compiler.c_harness import WARNINGS
from tests.compiler.rows_harness import Request, ask, compiled, output, requests_for
from tests.giac import run_giac
from tests.matrices import only_in_ci
from tests.point_sets import KINDS, PREDICATES, rows_of

HERE = Path(__file__).parent
GEOMETRY = (HERE.parents[1] / "examples" / "geometry" / "geometry.qe").read_text()
SANITIZED = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
ZERO_DENOMINATOR = -4
on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="the flag is for x86-64")


def geometry_rows(predicate):
    rows = [row for kind in KINDS for row in rows_of(predicate, kind, 25)]
    close, grid = rows[-50:-25], rows[-25:]
    # Around each scale at which some degree underflows or overflows.
    scales = [
        sign * (1022 // degree + step)
        for degree in (2, 3, 4, 5)
        for step in (-12, 0, 9)
        for sign in (1, -1)
    ]
    for k, scale in enumerate((-1074, -1060, -1030, -980, 1000, 1021, *scales)):
        rows += [tuple(math.ldexp(x, scale) for x in each[k % 25]) for each in (close, grid)]
    # Where the determinant's terms are subnormal, and their roundings large.
    degree = predicate.dimension + 2 * predicate.on_sphere
    rows += [tuple(math.ldexp(x, -1060 // degree) for x in row) for row in close]
    rows += [(1e-300, *row[1:]) for row in grid[:8]]
    # Small and degenerate, then moved to where doubles or words no longer hold the integers.
    for offset in (0, 2**53 - 1, 2**60, -(2**61), 2**63 - 3, -(2**63)):
        rows += [tuple(offset + round(10 * x) % 3 for x in row) for row in grid[:10]]
    rows += [
        tuple(int(math.ldexp(x, bits)) for x in row) for row in close[:8] for bits in (52, 59, 61)
    ]
    return rows + hard_points(len(rows[0]), 4)


@cache
def geometry_requests():
    return [x for p in PREDICATES for x in requests_for(p.name, p.sign, geometry_rows(p))]


def random_term(draw, names, depth):
    if depth == 0:
        number = draw.choice(("0", "1", "3", "2**40", "(2**70 + 1)"))
        one, other = draw.choices(names, k=2)
        return draw.choice((one, one, f"({one} - {other})", f"({one} - {other})", number))
    shape = draw.choice(
        [
            "({} + {})",
            "({} - {})",
            "{} * {}",
            "{} * {}",
            "abs({} - {})",
            "min({}, {})",
            "max({}, -{})",
        ]
    )
    return shape.format(*(random_term(draw, names, draw.randrange(depth)) for _ in range(2)))


def random_function(seed):
    """Return a name, its lines, and its result: text that Python reads in the same way."""
    draw, names, lines = random.Random(seed), ["p[0]", "p[1]", "p[2]", "size"], []
    for name in ("left", "total"):
        lines.append(f"{name} = {random_term(draw, names, 3)}")
        names.append(name)
    one, two, three = (random_term(draw, names, 2) for _ in range(3))
    results = (
        f"sign(total * {one} - left)",
        # The two sides are equal, so no filter decides.
        f"sign((left + {one}) * {two} - {two} * left - {one} * {two} + min(size, 0))",
        f"total >= {one} and (left * size < {two} or p[0] == {three})",
        f"left / (p[1] - size) <= total + {one}",
    )
    return f"case{seed}", lines, results[seed % 4]


FUNCTIONS = [random_function(seed) for seed in range(12)]
RANDOM = "".join(
    f"def {name}(p[3], size):\n" + "".join(f"    {x}\n" for x in (*lines, f"return {result}"))
    for name, lines, result in FUNCTIONS
)
RANDOM_ROWS = hard_points(4, 20)


def truth_of(lines, result):
    code, answer = compile("\n".join(lines), "", "exec"), compile(result, "", "eval")

    def truth(row):
        *p, size = map(Fraction, row)
        values = {"p": p, "size": size, "sign": lambda x: (x > 0) - (x < 0)}
        exec(code, values)
        try:
            return int(eval(answer, values))
        except ZeroDivisionError:
            return ZERO_DENOMINATOR

    return truth


@cache
def random_requests():
    return [
        x for name, *text in FUNCTIONS for x in requests_for(name, truth_of(*text), RANDOM_ROWS)
    ]


def build(*command, runner=(), marks=()):
    return pytest.param(command, runner, id=" ".join(command), marks=marks)


@pytest.mark.parametrize(
    ("command", "runner"),
    [
        build("tcc"),
        build("gcc", "-O1", "-march=native", "-ffp-contract=fast", "-DROUNDING=FE_TOWARDZERO"),
        build("gcc", "-O0", *SANITIZED, "-DPROBE_NO_INT128"),
        build("tcc", "-DROUNDING=FE_UPWARD", marks=only_in_ci),
        build("tcc", "-DROUNDING=FE_DOWNWARD", marks=only_in_ci),
        build("gcc", "-O0", *SANITIZED, "-DPROBE_NO_FILTER", marks=only_in_ci),
        build("gcc", "-O0", "-DFLUSH_TO_ZERO", marks=(only_in_ci, on_x86)),
        build("clang", "-O1", "-ffinite-math-only", marks=only_in_ci),
        build("g++", "-O3", "-march=native", "-std=c++11", *WARNINGS, marks=only_in_ci),
        build("i686-linux-gnu-gcc", "-O0", "-static", runner=["qemu-i386"], marks=only_in_ci),
    ],
)
def test_every_build_gives_the_exact_signs(tool, tmp_path, command, runner):
    for name in (command[0], *runner):
        tool(name)
    ask(
        compiled(GEOMETRY + RANDOM),
        geometry_requests() + random_requests(),
        tmp_path,
        command,
        runner,
    )


def test_each_kind_of_input_takes_its_tier(tool, tmp_path):
    requests, tiers = [], []
    for predicate in PREDICATES:
        size = predicate.dimension * predicate.points
        kinds = [(rows_of(predicate, kind, 100), "filter") for kind in list(KINDS)[:3]]
        # The first two points are one, and the last is not. Then all have one first coordinate.
        tenths = [(i % predicate.dimension + 1) / 10 for i in range(2 * predicate.dimension)]
        others = [(i * i % 7 + 2) / 10 for i in range(len(tenths), size)]
        flat = [0.3 if i % predicate.dimension == 0 else i / 7 for i in range(size)]
        kinds += [([(*tenths, *others)], "word"), ([(*tenths, *others[:-1], 1e-300)], "limbs")]
        for rows, tier in (*kinds, ([flat], "zero")):
            requests.append(Request(predicate.name, "d", rows, list(map(predicate.sign, rows))))
            tiers.append({tier})
    answers = ask(compiled(GEOMETRY), requests, tmp_path, [tool("tcc"), "-DTRACED"])
    assert [answer.tiers for answer in answers] == tiers


@pytest.mark.parametrize(
    "compiler", ["gcc -O0", *(pytest.param(x, marks=only_in_ci) for x in ("gcc -O3", "tcc"))]
)
@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("a^40 - b^40 + a^20 > b^20", lambda a, b: abs(a) > abs(b)),
        ("a^2 b^2 P4 >= b^4 P2^2", lambda a, b, n: b == 0 or a * a >= n * b * b),
    ],
)
def test_only_widely_spread_doubles_take_the_wide_stack(tool, tmp_path, compiler, text, truth):
    checker = checker_of(text)
    files = source_files(checker, "probe", "c")
    pattern = r"less than (\d+) KiB of stack\. .*? more than (\d+) .*? less than (\d+) KiB"
    stated = re.search(pattern, " ".join(files["probe.h"].replace("*", "").split()))
    usual, spread, wide = map(int, stated.groups())
    n, requests = (4.0,) * checker.takes_n, []
    for small, large in ((2.0 ** -(spread // 2), 2.0 ** (spread // 2)), (5e-324, 1e308)):
        small, large = math.nextafter(small, 1), math.nextafter(large, math.inf)
        rows = [(*pair, *n) for pair in ((small, large), (large, small), (large, -large))]
        expected = [int(truth(*map(Fraction, row))) for row in rows]
        requests += [Request("probe", entry, rows, expected) for entry in "db"]
    name, *options = compiler.split()
    program = [replace(checker, name="probe")], files
    answers = ask(program, requests, tmp_path, [tool(name), *options], measured=True)
    stacks = [answer.stack / 1024 for answer in answers]
    assert max(stacks[:2]) < usual <= 32 and max(stacks[:2]) < min(stacks[2:]) <= max(stacks) < wide


@pytest.mark.parametrize("compiler", ["gcc -O0", pytest.param("gcc -O3", marks=only_in_ci)])
def test_the_predicates_stay_within_their_stack(tool, tmp_path, compiler):
    name, *options = compiler.split()
    program, requests = compiled(GEOMETRY), geometry_requests()
    answers = ask(program, requests, tmp_path, [tool(name), *options], measured=True)
    stated = re.findall(r"(\d+) KiB[^/]*/\nint (\w+)\(", program[1]["probe.h"])
    bounds = {function: 1024 * int(size) for size, function in stated}
    assert all(0 < y.stack < bounds[x.function] for x, y in zip(requests, answers, strict=True))


def python_functions(text):
    namespace = {}
    exec(source_files(compiled(text)[0], "probe", "python")["probe.py"], namespace)
    return namespace


def test_python_gives_the_exact_answers():
    functions = python_functions(GEOMETRY + RANDOM)
    for name, _, rows, expected in random_requests()[::3] + random_requests()[1::3]:
        for row, code in zip(rows, expected, strict=True):
            if code >= -1:
                assert functions[name](row[:3], row[3]) == code
            else:
                with pytest.raises(ValueError, match=r"finite|zero"):
                    functions[name](row[:3], row[3])
    with pytest.raises(ValueError, match="b must have 2 entries, not 3"):
        functions["orient2d"]((0, 0), (1, 0, 0), (0, 1))
    with pytest.raises(TypeError, match="c must be a sequence"):
        functions["orient2d"]((0, 0), (1, 0), 1)


AWKWARD = """
def probe_add(m[2][2], m00, m_0_0, lambda):
    least = max(m[0][1], m00) - abs(m[1][0])
    given = min(least, m_0_0)
    unit = given * lambda
    int = unit + m[1][1] - m[0][0]
    return sign(int)

def probe_sign(x[1], x0, at, room, D):
    total = x[0] - x0
    total_size = total * at
    return total_size > room + D + 1
"""


def test_names_cannot_collide(tool, tmp_path):
    functions = python_functions(AWKWARD)
    calls = [
        ("probe_add", [[[1, 5], [-2, 7]], 4, 9, -2], 0),
        ("probe_add", [[[1, 5], [-2, 7]], 6, 9, -2], -1),
        ("probe_add", [[[1, 5], [-2, 7]], 6, 2, -2], 1),
        ("probe_sign", [[5], 2, 3, 4, 3], True),
        ("probe_sign", [[5], 2, 3, 4, 4], False),
    ]
    assert [functions[name](*values) for name, values, _ in calls] == [x for _, _, x in calls]
    checkers, files = compiled(AWKWARD)
    maple = source_files(checkers, "probe", "maple")["probe.mpl"]
    texts = [f"{name}({str(values)[1:-1]})" for name, values, _ in calls]
    *values, refusal = run_giac(tool("giac"), maple, [*texts, "probe_sign([], 1, 1, 1, 1)"]).values
    assert values == [str(x).lower() for _, _, x in calls] and "expected a list" in refusal
    tests = [
        f"probe_add((const int64_t[2][2]){{{{1, 5}}, {{-2, 7}}}}, {str(values[1:])[1:-1]}) != {x}"
        for _, values, x in calls[:3]
    ]
    tests.append("!probe_sign_double((const double[]){5}, 2, 3, 4, 3)")
    main = f'#include "probe.c"\nint main(void) {{ return {" || ".join(tests)}; }}\n'
    for name, text in (files | {"main.c": main}).items():
        (tmp_path / name).write_text(text)
    output([tool("gcc"), "-std=c99", *WARNINGS, tmp_path / "main.c", "-o", tmp_path / "main"])
    output([tmp_path / "main"])


@pytest.mark.parametrize(
    ("stem", "names", "message"),
    [
        ("probe", ["f", "f_double"], "both need the name f_double"),
        ("probe", ["f_batch", "f"], "both need the name f_batch_double"),
        ("probe", ["PROBE_HOLDS"], "like the macros"),
        ("math", ["f"], "standard header"),
    ],
)
def test_names_that_would_clash_in_c_are_refused(stem, names, message):
    checkers = source_checkers("".join(f"def {x}(a):\n    return a > 0\n" for x in names), "f.qe")
    with pytest.raises(InputError, match=message):
        source_files(checkers, stem, "c")


def test_a_deep_program_is_never_expanded(tool, tmp_path):
    """Each step reads the one before it twice, and the polynomial has millions of terms."""
    steps = "".join(f"    s{k + 1} = s{k} * (p[{k}] - p[{k + 1}]) + abs(s{k})\n" for k in range(29))
    text = f"def deep(p[30]):\n    s0 = p[0]\n{steps}    return sign(s29)\n"

    def truth(row):
        value = Fraction(row[0])
        for left, right in pairwise(map(Fraction, row)):
            value = value * (left - right) + abs(value)
        return (value > 0) - (value < 0)

    ask(compiled(text), requests_for("deep", truth, hard_points(30, 3)), tmp_path, [tool("tcc")])


def test_a_written_name_and_a_temporary_keep_their_own_sizes():
    """C spells the user's t10 as t10_, and the optimiser may make a t10."""
    product = multiply(["t10", "t10_"])
    definitions = (("t10", multiply("aa")), ("t10_", multiply("bb")), ("f", product))
    estimate = CoarseEstimate(Program(("a", "b"), definitions, ("f",)))
    sizes = MAGNITUDE.run(estimate.program, {"a": 2, "b": 3, "least": 0, "slack": 0})
    assert MAGNITUDE.value(estimate.errors["f"], sizes) == estimate.roundings["f"] * 4 * 9


def test_general_position_keeps_the_answer_and_drops_what_it_can():
    checker = checker_of("forall x: a x^4 + b x^3 + c x^2 + d x + e >= 0")
    usual, read = in_general_position(checker)
    names = sorted(set(checker.signs_read))
    assert set(usual.signs_read) <= set(read) and 2 * len(read) < len(names)
    draw = random.Random(0)
    for _ in range(500):
        signs = {x: draw.choice((-1, 1) if x in read else (-1, 0, 1)) for x in names}
        sign_of = partial(ARITHMETIC.value, known=signs)
        before, after = (x.body[-1].condition for x in (checker, usual))
        assert formula.truth(before, sign_of) == formula.truth(after, sign_of)


def test_long_constants_in_a_symmetric_checker(tool, tmp_path):
    checker = checker_of("P4 >= (k + 10^5000)(k - 1) P2^2")
    rows = [(k, 3.0) for k in (1.0, 1 + 2**-52, 1 - 2**-53)]
    program = [replace(checker, name="probe")], source_files(checker, "probe", "c")
    ask(program, [Request("probe", "b", rows, [1, 0, 1])], tmp_path, [tool("tcc")])
