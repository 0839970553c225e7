import ast
import graphlib
from pathlib import Path

ROOT = Path(__file__).parents[2]
# Each imports only from those before it. The last one holds the two entry points, cli.py and api.py.
SUBPACKAGES = [
    *("core", "usercode", "problems/mps", "problems", "trial", "store", "config"),
    *("reports/analysis", "reports/tables", "reports/formats", "reports/plots", "reports"),
    *("published", "site", "compare", "run/planning", "run/workers", "run", "."),
]


def sources(*folders):
    return sorted(path.relative_to(ROOT) for folder in folders for path in (ROOT / folder).rglob("*.py"))


FILES = set(sources("solvers", "benchmarks"))


def imported_names(path):
    """Every dotted name that a file imports, also inside a function. cycdr's own names lose their first part."""
    for node in ast.walk(ast.parse((ROOT / path).read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.removeprefix("cycdr.") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = [*(path.parts[: -node.level] if node.level else ()), *filter(None, [node.module])]
            yield from (".".join([*start, alias.name]).removeprefix("cycdr.") for alias in node.names)


def imported_files(path):
    for name in imported_names(path):
        whole = Path(*name.split("."))
        files = [file for each in (whole, whole.parent) for file in (Path(f"{each}.py"), each / "__init__.py")]
        yield from [file for file in files if file in FILES][:1]


def subpackage(path):
    return path.parent.relative_to("benchmarks").as_posix()


def test_imports_point_down():
    assert sorted(SUBPACKAGES) == sorted({subpackage(path) for path in sources("benchmarks")})
    for path in sources("benchmarks"):
        for other in imported_files(path):
            assert other.parts[0] != "benchmarks" or SUBPACKAGES.index(subpackage(other)) <= SUBPACKAGES.index(
                subpackage(path)
            ), (path, other)


def test_there_are_no_import_cycles():
    graph = {path: set(imported_files(path)) for path in FILES}
    assert Path("benchmarks/run/command.py") in graph[Path("benchmarks/cli.py")]  # which imports it in a function
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)  # a cycle raises, with its files


def test_the_solvers_import_no_harness_and_the_mathematics_no_engine():
    for path in sources("solvers"):
        is_mathematics = path.parts[1] in ("arrays.py", "operators.py", "sets", "methods")
        banned = {"benchmarks", "engines", "solve", "numba"} if is_mathematics else {"benchmarks"}
        for name in imported_names(path):
            assert not banned & set(name.split(".")), path
