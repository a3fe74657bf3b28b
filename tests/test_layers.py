"""Imports point one way, as docs/architecture.md describes."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from itertools import permutations

import pytest

from support.commands import CHECKOUT

PACKAGE = CHECKOUT / "mzn_kcsat"
# A part may import only from the rows above its own.
LAYERS = [
    {"__version__", "errors", "kernel"},
    {"system", "options"},
    {"model", "toolchain"},
    {"constraints"},
    {"presolve", "check"},
    {"consistency", "costs"},
    {"encoding"},
    {"dimacs"},
    {"formats", "backends"},
    {"certificate"},
    {"search"},
    {"paper", "compare", "explain"},
    {"api"},
    {"cli", "cpmpy", "__init__"},
]
HEIGHTS = {part: height for height, layer in enumerate(LAYERS) for part in layer}


def name_of(path):
    return ".".join(path.relative_to(CHECKOUT).with_suffix("").parts)


def part_of(name):
    return [*name.split("."), "__init__"][1]


def imported_by(path):
    """Full names, including those imported inside functions or only for their types."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}:{node.lineno} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    return {
        name_of(path): {name for name in imported_by(path) if name.split(".")[0] == PACKAGE.name}
        for path in PACKAGE.rglob("*.py")
    }


def test_every_part_has_a_layer(imports):
    assert {part_of(module) for module in imports} - set(HEIGHTS) == set()


def test_no_part_imports_one_beside_or_above_it(imports):
    upwards = [
        f"{module} imports {name}"
        for module, names in imports.items()
        for name in names
        if part_of(name) != part_of(module) and HEIGHTS[part_of(name)] >= HEIGHTS[part_of(module)]
    ]
    assert upwards == []


def test_modules_import_each_other_in_no_cycle(imports):
    def home_of(name):
        parent = name.rpartition(".")[0]
        return {name, f"{name}.__init__", parent} & set(imports) or {f"{parent}.__init__"}

    graph = {
        module: {home for name in names if part_of(name) != "__version__" for home in home_of(name)}
        for module, names in imports.items()
    }
    assert set(TopologicalSorter(graph).static_order()) >= set(imports)


def test_no_two_public_classes_share_a_name():
    names = Counter(
        node.name
        for path in PACKAGE.rglob("*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    # The public Solver is the face of the one in `search`.
    names["Solver"] -= 1
    assert [name for name, count in names.items() if count > 1] == []


def test_only_its_wrapper_holds_the_kernels_engine():
    holders = [p for p in PACKAGE.rglob("*.py") if "_native.Engine" in p.read_text("utf-8")]
    assert {path.parent.name for path in holders} == {"backends"}


def test_no_reader_imports_another_format(imports):
    formats = ("formats.flatzinc", "formats.wcsp", "dimacs")
    for own, other in permutations([f"{PACKAGE.name}.{each}." for each in formats], 2):
        readers = [names for module, names in imports.items() if module.startswith(own)]
        assert [name for names in readers for name in names if name.startswith(other)] == []


def test_no_module_imports_the_private_names_of_another(imports):
    private = [
        f"{module} imports {name}"
        for module, names in imports.items()
        for name in names
        if name.rpartition(".")[2].startswith("_")
        and part_of(name) not in ("__version__", "kernel")
    ]
    assert private == []
