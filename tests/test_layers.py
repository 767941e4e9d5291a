"""The rules of docs/architecture.md on imports and names."""

import ast
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import qegen

ROOT = Path(qegen.__file__).parent
LAYERS = [
    *("cli", "api", "constants", "proofs", "verifier", "decide", "compiler"),
    *("language", "symmetric", "real", "algebra", "reference", "support"),
]
# Data for the compiler, which is shipped in the package but lies outside its folder.
SHIPPED = ("qegen.generated", "qegen.templates")
SOURCES = {
    ".".join(("qegen", *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(
        ".__init__"
    ): path
    for path in ROOT.rglob("*.py")
}


def modules_named(name):
    """The module that holds a dotted name, or all that a name with a hole at its end can be."""
    if name.endswith("."):
        return {module for module in SOURCES if module.startswith(name)}
    while name not in SOURCES and not name.startswith(SHIPPED):
        name = name.rpartition(".")[0]
    return {name}


def imports_in(source, package):
    """What a source imports of qegen: at the top or in a function, for types only, or by text."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{base}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Constant) and str(node.value).startswith("qegen."):
            names += [node.value] if all(map(str.isidentifier, node.value.split(".")[:-1])) else []
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            assert not ast.unparse(node.args[0]).lstrip("f'").startswith("."), "write it in full"
    ours = [name for name in names if name.split(".")[0] == "qegen"]
    return {
        module for name in ours if name != "qegen.__version__" for module in modules_named(name)
    }


@cache
def imports_of(module):
    path = SOURCES[module]
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    return imports_in(path.read_text(encoding="utf-8"), package) - {module}


def layer(module):
    return "compiler" if module.startswith(SHIPPED) else module.partition(".")[2].split(".")[0]


def modules_of(name):
    modules = [module for module in SOURCES if layer(module) == name]
    assert modules
    return modules


def reached_from(modules):
    reached = list(modules)
    for module in reached:
        reached += sorted(imports_of(module) - set(reached))
    return set(reached)


@pytest.mark.parametrize(
    "line",
    [
        "import qegen.api.check",
        "import qegen.api.check as other",
        "from qegen.api import check",
        "from qegen.api.check import *",
        "from ..api.check import check",
        "from ..api import check",
        "def late():\n    from qegen.api.check import check",
        "if TYPE_CHECKING:\n    from qegen.api.check import check",
        "import_module('qegen.api.check')",
        "__import__('qegen.api.check')",
        "import_module(f'qegen.api.{name}')",
    ],
)
def test_every_form_of_import_is_seen(line):
    assert "qegen.api.check" in imports_in(line, "qegen.real")


def test_every_module_has_a_layer():
    assert {layer(module) for module in SOURCES} == {*LAYERS, "", "__main__"}


@pytest.mark.parametrize("name", LAYERS)
def test_a_package_imports_only_those_below_it(name):
    allowed = LAYERS[LAYERS.index(name) :]
    upward = [(x, y) for x in modules_of(name) for y in imports_of(x) if layer(y) not in allowed]
    assert upward == []


def test_no_imports_run_in_a_circle():
    graph = {module: imports_of(module) for module in SOURCES}
    assert set(TopologicalSorter(graph).static_order()) >= set(SOURCES)


def test_the_reference_imports_nothing_of_qegen():
    assert {layer(module) for module in reached_from(modules_of("reference"))} == {"reference"}


def test_only_the_verifier_imports_the_reference():
    users = {layer(x) for x in SOURCES for y in imports_of(x) if layer(y) == "reference"}
    assert users - {"reference"} == {"verifier"}


def test_the_verifier_shares_only_the_reader_and_exact_numbers():
    own = modules_of("verifier")
    direct = {layer(module) for each in own for module in imports_of(each)}
    assert direct <= {"verifier", "language", "algebra", "reference", "support"}
    further = {module for module in reached_from(own) if layer(module) not in direct}
    assert further == {f"qegen.symmetric.{x}" for x in ("power_sums", "newton", "intervals")}


def test_the_verifier_of_version_2_has_its_own_normal_form():
    own = [x for x in modules_of("verifier") if not x.startswith("qegen.verifier.version_1")]
    shared = {x.removeprefix("qegen.") for each in own for x in imports_of(each)}
    assert {x for x in shared if x.startswith("language.") and ".syntax." not in x} == {
        f"language.{name}"
        for name in (
            # From text to trees.
            *("reading", "comparisons", "side_conditions", "plain_statement", "sum_terms"),
            # The values of a point, and of the trees there.
            *("expansion", "evaluation"),
        )
    }
    assert shared.isdisjoint({"algebra.metered", "algebra.ring", "algebra.rational_functions"})
    forms = ("normal_form", "general_form", "open_form", "translation", "open_expansion")
    assert reached_from(own).isdisjoint(f"qegen.language.{name}" for name in forms)
    assert not any(x.startswith("qegen.verifier.version_1") for x in reached_from(own))


def test_no_two_classes_have_one_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES.values())
    names = Counter(x.name for tree in trees for x in tree.body if isinstance(x, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_package_hides_a_public_name():
    assert not set(LAYERS) & set(qegen.__all__)


def test_every_public_name_can_be_had():
    assert all(getattr(qegen, name).__name__ == name for name in qegen.__all__)
