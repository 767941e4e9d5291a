"""Every kind of generated C, after windows.h and on WebAssembly with no library."""

import json
import re
import shutil
import subprocess
from functools import cache
from itertools import product
from pathlib import Path

import pytest
import sympy

from qegen.compiler.backends.c.reserved_names import (
    argument_name,
    require_function_name,
    require_prefix,
)
from qegen.compiler.derive.questions import bound_checker
from qegen.compiler.driver import source_files
from qegen.support.errors import InputError
from tests.compiled import checker_of, hard_points, in_python
from tests.compiler.c_harness import GENERATED, WARNINGS, is_real_failure
from tests.compiler.test_c_embedding import EXAMPLE
from tests.quartic_cases import labelled

MACROS = "rad1 s_net small near IN hyper interface THIS min ERROR"
STEMS = ["sym4", "formula", "symmetric", "bound"]
FOR_WINDOWS = ["--target=x86_64-w64-mingw32", "-include", "windows.h"]
FOR_WASM = ["--target=wasm32", "-ffreestanding", "-nostdlib", "-Wl,--no-entry,--export-all"]
FIRST_FAILURE = "n = 2: holds\nn = 3: holds\nn = 4: fails at (r, s) = (1, 3)\n"

# Reads calls as JSON. An argument that is a list goes into the memory, and is read back.
CALLER = """
const fs = require("fs");
const code = new WebAssembly.Module(fs.readFileSync(process.argv[1]));
const { memory, ...functions } = new WebAssembly.Instance(code, {}).exports;
const start = memory.grow(1) * 65536;
const value = (x) => (typeof x === "string" ? BigInt(x) : x);
const replies = JSON.parse(fs.readFileSync(0)).map(([name, ...given]) => {
  const lists = [];
  const result = functions[name](...given.map((x) => {
    if (!Array.isArray(x)) return value(x);
    lists.push(new BigInt64Array(memory.buffer, start + 64 * lists.length, x.length));
    lists.at(-1).set(x.map(value));
    return lists.at(-1).byteOffset;
  }));
  return [result, ...(lists.at(-1) ?? [])].map(String);
});
console.log(JSON.stringify(replies));
"""


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.fixture(scope="module")
def checkers():
    names = sympy.symbols(MACROS)
    rad1, s_net, small, near, *_ = names
    negated = [-rad1 * s_net - small**2 * near - 2**70, -near * (-small - rad1) - 3]
    formula = sympy.Or(sum(x**2 for x in names) < 16, *(x > 0 for x in negated))
    return {
        "formula": checker_of(formula),
        "symmetric": checker_of("P4/(s_1 - 1) > -K P2^2/n"),
        "bound": bound_checker("A x^6 - s_1 x^3 - b x^2 + x", "x", ["A > 0"]),
    }


@pytest.fixture(scope="module")
def folder(checkers, tmp_path_factory):
    result = tmp_path_factory.mktemp("sources")
    for stem in STEMS:
        for name, text in source_files(checkers.get(stem), stem, "c").items():
            (result / name).write_text(text)
    (result / "all.c").write_text("".join(f'#include "{stem}.c"\n' for stem in STEMS))
    return result


@pytest.fixture(scope="module")
def for_windows(tool):
    command = [tool("clang"), *FOR_WINDOWS]
    if subprocess.run([*command, "-M", "-xc", "-"], input=b"", capture_output=True).returncode:
        # No program has this name, so the test skips or fails as it does for any missing tool.
        tool("MinGW's windows.h")
    return command


@pytest.fixture(scope="module")
def windows_names(for_windows):
    macros = output(*for_windows, "-E", "-dM", "-xc", "-", input="")
    tree = output(*for_windows, "-fsyntax-only", "-Xclang", "-ast-dump", "-xc", "-", input="")
    declared = r"^(?:[|`]-(?:Function|Var|Typedef)|[ |`-]*EnumConstant)Decl [^']* (\w+) '"
    names = re.findall(r"#define (\w+)", macros) + re.findall(declared, tree, re.MULTILINE)
    return {x for x in names if x[0] != "_"}, set(re.findall(r"#define (\w+)(?![\w(])", macros))


def accepted(require, names):
    def is_accepted(name):
        try:
            require(name)
        except InputError:
            return False
        return True

    return sorted(filter(is_accepted, names))


@pytest.mark.parametrize("language", ["c", "c++"])
def test_it_compiles_after_windows_h(for_windows, folder, language):
    options = ["-Dsmall=char", "-fsyntax-only", "-x", language, *WARNINGS]
    output(*for_windows, *options, folder / "all.c")


def test_no_argument_is_a_macro_of_windows_h(windows_names):
    names, plain_macros = windows_names
    assert {"rad1", "s_net", "IN"} <= plain_macros
    assert plain_macros.isdisjoint(argument_name(x, "f") for x in names | set(MACROS.split()))


def test_the_plain_names_of_windows_h_are_refused(windows_names):
    plain = [x for x in windows_names[0] if x.islower() or re.fullmatch("[A-Z][a-z]+", x)]
    assert {"min", "Rectangle", "htons"} <= set(plain)
    assert accepted(require_function_name, plain) == []
    free = ["IsPositive", "error_bound", "inside", "radius", "rad", "minimum"]
    assert accepted(require_function_name, free) == sorted(free)


def test_no_prefix_makes_a_name_of_windows_h(windows_names, folder):
    headers, sources = ("".join(map(Path.read_text, folder.glob(f"*.{x}"))) for x in "hc")
    ending = rf"\b(?i:{'|'.join(STEMS)})(_\w+)"
    # A macro that the source defines for itself replaces another of its name, and still compiles.
    private = set(re.findall(f"#define {ending}", sources)) - {"_TRACE"}
    endings = set(re.findall(ending, headers + sources)) - private
    names = [x for x in windows_names[0] if x.isupper() or x.islower()]
    stems = {x[:i].lower() for x in names for i in range(len(x)) if x[i:] in endings}
    assert "nte" in stems
    assert accepted(require_prefix, stems) == accepted(require_function_name, stems) == []


@pytest.mark.parametrize("prefix", ["nte", "flt", "va", "x"])
def test_a_prefix_that_would_clash_is_refused(cli, tmp_path, prefix):
    done = cli("generate", "--prefix", prefix, "--out", tmp_path)
    assert (done.status, "prefix" in done.err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize("limbs", [[], [f"-D{stem.upper()}_NO_INT128" for stem in STEMS]])
def test_no_unsigned_value_is_negated(tool, folder, limbs):
    tree = output(tool("clang"), *limbs, "-fsyntax-only", "-Xclang", "-ast-dump", folder / "all.c")
    negated = set(re.findall(r"UnaryOperator .*'([^']+)' prefix '-'", tree))
    assert {"int", "double"} <= negated <= {"int", "long", "long long", "double"}


@cache
def hard_sample():
    """Forms on the edge of holding, scaled up and nudged so that doubles cannot decide them."""
    forms = [(6, -4, -1, 1, 0), (24, -19, -7, 9, -1), (3, 0, -1, 0, 0), (0, -18, 8, 11, -1)]
    return [
        labelled(n, [scale * form[0] + nudge, *(scale * x for x in form[1:])], nonneg)
        for form, n, nonneg in product(forms, (3, 10, 10**18), (False, True))
        for scale, nudge in [(1, 0), (2**57 + 1, 0), (2**57 + 1, -1)]
    ]


@pytest.fixture(scope="module", params=["-O0", "-O2"])
def in_wasm(request, tool, folder):
    tool("wasm-ld")
    module = folder / f"all{request.param}.wasm"
    options = [*FOR_WASM, request.param, "-std=c99", *WARNINGS]
    output(tool("clang"), *options, folder / "all.c", "-o", module)

    def call(calls):
        replies = output(tool("node"), "-e", CALLER, module, input=json.dumps(calls))
        return [list(map(int, reply)) for reply in json.loads(replies)]

    return call


def test_webassembly_gives_the_oracles_verdicts(in_wasm):
    cases = hard_sample()
    calls = [
        ["sym4_check", str(x.n), list(map(str, x.coefficients)), x.nonneg + 2 * x.strict, ["0"] * 2]
        for x in cases
    ]
    for case, (verdict, r, s) in zip(cases, in_wasm(calls), strict=True):
        assert verdict == case.holds and (case.holds or is_real_failure(case, r, s)), case
    assert {case.holds for case in cases} == {True, False}


def test_a_checker_in_webassembly_agrees_with_python(in_wasm, checkers):
    points = hard_points(len(MACROS.split()), 20, spread=200)
    calls = [
        ["formula_double", *point] if isinstance(point[0], float) else ["formula", *map(str, point)]
        for point in points
    ]
    decide = in_python(checkers["formula"])
    assert in_wasm(calls) == [[decide(*point)] for point in points]


@pytest.mark.parametrize(
    ("target", "tools", "command"),
    [
        ("check_rust", ["rustc"], ["./check_rust"]),
        ("qe4.wasm", ["clang", "wasm-ld", "node"], ["node", "check.mjs"]),
    ],
    ids=["rust", "javascript"],
)
def test_the_callers_in_other_languages(tool, tmp_path, target, tools, command):
    for name in tools:
        tool(name)
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    settings = [f"QE4={GENERATED}", "CFLAGS=-O0", "RUSTFLAGS=-Dwarnings"]
    output(tool("make"), "-B", target, *settings, cwd=tmp_path)
    assert output(*command, cwd=tmp_path) == FIRST_FAILURE
