"""Imports run one way."""

import ast
import contextlib
import importlib
import re
import sys
from collections import Counter
from enum import Enum
from graphlib import TopologicalSorter

import pytest
from support import ROOT

# Each may import only those before it, and itself.
LAYERS = [
    "about",
    "messages",
    "progress",
    "jobs",
    "physics",
    "table",
    "units",
    "readers",
    "writers",
    "options",
    "grids",
    "products",
]
LAYERS += ["plot", "fitting", "observations", "interpolation", "nebula", "api", "cli", "__main__", "__init__"]
MONTE_CARLO = "hraman_cli.physics.monte_carlo"
INNER_LAYERS = {
    "hraman_cli.physics": ["constants", "series", "atom", "light", "medium", "monte_carlo"],
    MONTE_CARLO: [
        *("vectors", "rays", "sampling", "gas", "sources", "system"),
        *("cell_model", "scoring", "transport", "model"),
    ],
}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "hraman_cli").rglob("*.py")
}


def imports(module):
    """Those inside functions too."""
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield inner if (inner := f"{node.module}.{alias.name}") in FILES else node.module


def layer(module):
    return LAYERS.index([*module.split("."), "__init__"][1])


def test_imports_follow_the_layers():
    assert [
        (one, other) for one in FILES for other in imports(one) if other in FILES and layer(other) > layer(one)
    ] == []


def folder_within(module, parent):
    return module.removeprefix(f"{parent}.").partition(".")[0]


@pytest.mark.parametrize("parent", INNER_LAYERS)
def test_imports_follow_the_layers_within_a_folder(parent):
    inside = [one for one in FILES if one.startswith(f"{parent}.")]
    rank = {one: INNER_LAYERS[parent].index(folder_within(one, parent)) for one in inside}
    assert [(one, other) for one in inside for other in imports(one) if rank.get(other, 0) > rank[one]] == []


def test_the_walk_and_the_scoring_know_no_kind_of_gas_or_source():
    users = [one for one in FILES if one.startswith((f"{MONTE_CARLO}.transport", f"{MONTE_CARLO}.scoring"))]
    used = {other for one in users for other in imports(one) if re.search(r"monte_carlo\.(gas|sources)", other)}
    assert used == {f"{MONTE_CARLO}.gas.{name}" for name in ("region", "opacity", "line_table")}


def test_other_folders_use_one_file_of_simulate():
    package = "hraman_cli.products.simulate"
    used = {other for one in FILES if not one.startswith(package) for other in imports(one)}
    assert {one for one in used if one.startswith(package)} == {f"{package}.model_table"}


def test_no_other_folder_imports_the_nebulas():
    package = "hraman_cli.nebula"
    assert [
        one for one in FILES if not one.startswith(package) and any(package in other for other in imports(one))
    ] == []


def test_no_modules_import_each_other():
    assert set(TopologicalSorter({one: set(imports(one)) for one in FILES}).static_order()) >= set(FILES)


def test_the_physics_needs_only_numpy_and_scipy():
    used = {other for one in FILES if one.startswith("hraman_cli.physics") for other in imports(one)}
    others = {name for name in used if not name.startswith(("numpy", "scipy", "hraman_cli.physics"))}
    assert {name.partition(".")[0] for name in others} <= sys.stdlib_module_names


def test_no_two_classes_share_a_name():
    """Each product calls its own options `Options`."""
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in FILES.values()]
    names = Counter(node.name.lstrip("_") for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == ["Options"]


def test_few_lines_go_unchecked_by_mypy():
    lines = [line for path in FILES.values() for line in path.read_text(encoding="utf-8").splitlines()]
    assert sum(bool(re.search(r"\bAny\b", line)) for line in lines) <= 40


def test_no_member_of_an_enum_is_compared_by_identity():
    """A string enum equals its text but isn't it, so `is` would take "sphere" for some other shape."""
    found = []
    for module, path in FILES.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare) and any(isinstance(op, ast.Is | ast.IsNot) for op in node.ops):
                names = vars(importlib.import_module(module)) if "__main__" not in module else {}
                for side in [node.left, *node.comparators]:
                    with contextlib.suppress(NameError):
                        if isinstance(side, ast.Attribute) and isinstance(eval(ast.unparse(side), dict(names)), Enum):
                            found.append((module, node.lineno))
    assert found == []


def test_each_docstring_begins_with_one_whole_line():
    """That line is all that a tooltip shows."""
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in FILES.values()]
    for node in (node for tree in trees for node in ast.walk(tree)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            first_paragraph = (ast.get_docstring(node) or "").partition("\n\n")[0]
            assert "\n" not in first_paragraph
