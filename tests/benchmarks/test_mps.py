import gzip
import sys

import numpy as np
import pytest
from numpy import inf

from cycdr.benchmarks.problems import mps

FREE = """NAME sample
ROWS
 N cost
 L less
 G more
 E equal
 E down
 E up
 L empty
COLUMNS
 x cost 1 less 2
 x more 1 down 1
 y less 1 equal 1
 z more -1 up 1
 w equal 1
RHS
 rhs less 4 more -1
 rhs equal 1 down 2
 rhs up -3 empty 1
RANGES
 range less 3 more 5
 range down -2 up 2
BOUNDS
 FR bound x
 FX bound y 2
 LO bound z -7
 UP bound z -1
 UP bound w -0.5
ENDATA
"""
FIXED = """NAME          sample
ROWS
 N  cost
 G  row 1
COLUMNS
    MARKER                 'MARKER'                 'INTORG'
    x 1       cost               1.0   row 1              2.0
    MARKER                 'MARKER'                 'INTEND'
RHS
    rhs       row 1              9.0
ENDATA
"""


@pytest.fixture
def read(tmp_path, rng):
    def read(content, name="lp.mps"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        box, *slabs = mps.mps(tmp_path / name, rng)[0]
        return list(zip(box.lower, box.upper, strict=True)), [(C.lower, list(C.normal), C.upper) for C in slabs]

    return read


@pytest.mark.parametrize(
    ("content", "name"),
    [(FREE, "a.mps"), (gzip.compress(FREE.encode()), "a.mps.gz"), (FREE.replace("\n", "\r\n"), "A")],
)
def test_ranges_bounds_and_rows_mean_what_the_format_says(read, content, name):
    bounds, rows = read(content, name)
    assert bounds == [(-inf, inf), (2, 2), (-7, -1), (-inf, -0.5)]
    assert rows == [
        (1, [2, 1, 0, 0], 4),
        (-1, [1, 0, -1, 0], 4),
        (1, [0, 1, 0, 1], 1),
        (0, [1, 0, 0, 0], 2),
        (-3, [0, 0, 1, 0], -1),
    ]


def test_fixed_columns_may_hold_spaces_and_integer_markers_change_nothing(read, tmp_path):
    assert read(FIXED) == ([(0, inf)], [(9, [2], inf)])
    assert "integer markers are ignored" in mps.Program(tmp_path / "lp.mps").notices[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FREE[:120], "cut short"),
        ("", "not MPS"),
        (gzip.compress(FREE.encode())[:-20], "gzip data are damaged"),
        (FREE.replace("rhs equal", "rhs absent"), "absent"),
        (FREE.replace("y less 1 equal", "y less 1 less"), "duplicate"),
        (FREE.replace("empty 1", "empty -1"), "row empty is empty and cannot hold"),
        (FREE.replace("z -7", "z 7"), "bounds of z cannot hold"),
        (FREE.replace("UP bound w -0.5", "SC bound w 1"), "semi-continuous"),
    ],
    ids=range(8),
)
def test_a_broken_file_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_a_program_too_large_for_dense_rows_is_refused(read):
    count = np.arange(10_001)
    rows, columns = "".join(f" L r{i}\n" for i in count), "".join(f" x{i} r{i} 1\n" for i in count)
    with pytest.raises(ValueError, match="too large for dense rows: 10,001 rows"):
        read(f"NAME big\nROWS\n N cost\n{rows}COLUMNS\n{columns}ENDATA\n")


def test_the_extra_is_named_when_it_is_missing(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(ValueError, match=r"cycdr\[mps\]"):
        read(FREE)
