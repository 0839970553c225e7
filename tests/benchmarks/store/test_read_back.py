"""Whatever is written reads back."""

import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from cycdr.benchmarks.core.machine import Machine
from cycdr.benchmarks.core.records import STATUSES, STOPS, Grid, MethodSpec, Point, ProblemSpec, Row, Trial
from cycdr.benchmarks.store import rows as rows_csv
from cycdr.benchmarks.store.stored import GridResults, Setup, load_stored
from cycdr.benchmarks.store.writer import Writer

CODE = "c0123456789ab"

letters = st.sampled_from("'\"=+-@,;|\t\n\r\0 \x1c\x85\xa0\u2028\ufeff\ufffd\udc80\\1.") | st.characters()

texts = st.text(letters, max_size=6) | st.just(CODE)

# What a config accepts as a label, as the name of a file or as the name of a machine.
names = texts.map(lambda text: "".join(filter(str.isprintable, text)).strip() or "x")

counts = st.integers(1, 10**15 - 1)

amounts = st.floats(0, allow_infinity=False, exclude_min=True)

reals = amounts | amounts.map(np.float64) | st.sampled_from([1.234, 0.0, -0.0])


@settings(max_examples=100)
@given(
    labels=st.tuples(names, names, names, names),
    note=texts,
    stop=st.sampled_from(STOPS),
    status=st.sampled_from(STATUSES),
    count=counts,
    seconds=amounts,
    value=reals,
)
@example(labels=("a", "b," * 70_000, "c", "d"), note="", stop="step", status="error", count=1, seconds=1.0, value=0.0)
def test_any_grid_reads_back(tmp_path_factory, labels, note, stop, status, count, seconds, value):
    problem_label, method_label, file, machine = labels
    problem = ProblemSpec(label=problem_label, name="p.py:f", code=CODE, files={file: CODE})
    method = MethodSpec(label=method_label, name="m.py:f", parameters={"text": note}, code=CODE, engine="numpy")
    grid = Grid("g", [problem], ["stated"], [], [], [value], 2, count, count, "auto", [method], stop, curves=True)
    setup = Setup("2026-01-01", machine, "local", 1, {})
    measures = dict.fromkeys(("error", "violation", "gap", "distance", "shared_s", "cpu_s"), value) | {
        "timeout": seconds
    }
    measures |= {"note": note, "setup": setup.id, "curve": (Point(count, count, seconds, value, None),)}
    rows = [rows_csv.storable(Row(t, "numpy", 1, status, machine, count, count, seconds, **measures)) for t in grid]
    folder = tmp_path_factory.mktemp("folder")
    Writer.open(folder, None, GridResults(grid, CODE)).add(rows, Machine(machine, "cpu", 1, "system", 1), setup)
    read = load_stored(folder, "g")
    assert (read.grid, read.rows, read.setups) == (grid, rows, [setup])
    assert {(row.status, row.time_s, len(row.curve)) for row in rows} == {(status, seconds, 1)}


@pytest.mark.parametrize(
    "change", [{"time_s": 0.0}, {"time_s": -1e-9}, {"gap": math.inf}, {"error": math.nan}], ids=str
)
def test_an_impossible_measure_is_stored_as_a_failure(change):
    trial = Trial("ball", "stated", "DR", "", 2, 2, "step", 0.1, 9, 0, 0, CODE)
    row = rows_csv.storable(Row(trial, "numpy", 1, "converged", "here", 1, 2, 1.0, 0.0, 0.0)._replace(**change))
    assert row.status == "error"
    assert list(rows_csv.parse(rows_csv.encode([row]), "x.csv", 3, ["ball"]).values()) == [row]
