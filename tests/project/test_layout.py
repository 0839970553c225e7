import ast
from pathlib import Path

ROOMS = ["core", "usercode", "problems", "trial", "store", "config", "reports", "published", "site", "compare", "run"]
BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


def test_imports_point_down():
    assert sorted(ROOMS) == sorted(path.parent.name for path in BENCHMARKS.glob("*/__init__.py"))
    for level, room in enumerate(ROOMS):
        for path in (BENCHMARKS / room).glob("*.py"):
            imports = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)]
            used = {node.module.partition(".")[0] for node in imports if node.level == 2 and node.module}
            assert not used & set(ROOMS[level:]), path


def test_the_mathematics_imports_no_engine():
    solvers = BENCHMARKS.parent / "solvers"
    paths = [solvers / "arrays.py", solvers / "operators.py", *solvers.glob("sets/*.py"), *solvers.glob("methods/*.py")]
    assert len(paths) > 10
    for path in paths:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                named = ".".join([getattr(node, "module", None) or "", *(alias.name for alias in node.names)])
                assert not {"engines", "solve", "numba"} & set(named.split(".")), path
