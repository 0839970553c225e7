import bz2
import gzip
import lzma
import tracemalloc

import highspy
import pytest
from numpy import inf
from numpy.testing import assert_array_equal
from scipy.sparse import csc_array

from cycdr.benchmarks import instance
from cycdr.benchmarks.problems.mps.linear_program import read_program
from cycdr.benchmarks.problems.mps.problem import mps, survey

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
BOUNDS = [(-inf, inf), (2, 2), (-7, -1), (-inf, -0.5)]
ROWS = [
    (1, [2, 1, 0, 0], 4),
    (-1, [1, 0, -1, 0], 4),
    (1, [0, 1, 0, 1], 1),
    (0, [1, 0, 0, 0], 2),
    (-3, [0, 0, 1, 0], -1),
]


def read(content):
    program = read_program(content if isinstance(content, bytes) else content.encode())
    rows = zip(program.row_lower, program.matrix.toarray().tolist(), program.row_upper, strict=True)
    return list(zip(program.lower, program.upper, strict=True)), list(rows)


def notices(text):
    return " ".join(read_program(text.encode()).notices)


def card(code="", name="", first="", value="", second="", other=""):
    return f" {code:<2} {name:<8}  {first:<8}  {value:>12}   {second:<8}  {other:>12}".rstrip() + "\n"


def fixed(row="CAP 1", coefficient="2", columns="", after="", bounds=""):
    """2 X + Y <= 4 and X <= 3. The space in the row's name rules the free format out."""
    return (
        f"NAME          DEMO\nROWS\n{card('N', 'COST')}{card('L', row)}"
        f"COLUMNS\n{card('', 'X', row, coefficient)}{card('', 'Y', row, '1')}{columns}"
        f"RHS\n{card('', 'RHS', row, '4')}{after}BOUNDS\n{card('UP', 'B1', 'X', '3')}{bounds}ENDATA\n"
    )


DEMO = [(0, 3), (0, inf)], [(-inf, [2, 1], 4)]


def test_the_sets_are_the_box_and_a_slab_for_each_row_that_is_not_empty(tmp_path):
    (tmp_path / "a").write_text(FREE)
    box, *slabs = instance("mps", file=tmp_path / "a").sets
    assert list(zip(box.lower, box.upper, strict=True)) == BOUNDS
    assert [(C.lower, list(C.normal), C.upper) for C in slabs] == ROWS


SPELLINGS = {
    "gzip": gzip.compress(FREE.encode()),
    "bzip2": bz2.compress(FREE.encode()),
    "xz": lzma.compress(FREE.encode()),
    "UTF-16": FREE.encode("utf-16"),
    "DOS": "\ufeff" + FREE.replace("\n", "\r\n") + "\x1a",
    "names that differ only outside UTF-8": FREE.replace(" z ", " é ").replace(" w ", " è ").encode("latin-1"),
    "tabs": FREE.replace(" ", "\t"),
    "no indents": FREE.replace("\n ", "\n"),
    "indented headings": FREE.replace("\n", "\n  "),
    "lower case": FREE.lower(),
    "a column called name": FREE.replace(" y ", " name "),
    "the same, not indented": FREE.replace(" y ", " NAME ").replace("\n ", "\n"),
    "a column called OBJSENSE": FREE.replace(" y ", " OBJSENSE "),
    "a column called ENDATA": FREE.replace(" y ", " ENDATA "),
    "a row called RHS": FREE.replace("less", "RHS"),
    "a column called as the vector": FREE.replace(" y ", " bound "),
    "numbers as names": FREE.replace(" z ", " 2 ").replace(" w ", " 1 ").replace("less", "4"),
    "names with $": FREE.replace("down", "$down").replace(" y ", " $y "),
    "comments": FREE.replace(" L less", "* ENDATA\n L less $ a b").replace("w equal 1", "w equal 1 $ up 5"),
    "no vector names": FREE.replace(" rhs ", " ").replace(" range ", " ").replace(" bound ", " "),
    "Fortran": FREE.replace("less 2", "less 0.2D+01"),
    "OBJSENSE": FREE.replace("ROWS", "OBJSENSE\n MAX\nROWS").replace("RANGES", "OBJSENSE MIN\nRANGES"),
    "RANGES first": FREE.replace("RHS\n", "RANGES\n range less 3\nRHS\n").replace("less 3 more", "more"),
    "a quadratic objective": FREE.replace("ENDATA", "QUADOBJ\n x y 1\nQSECTION cost\n x x 2\nENDATA"),
    "a second free row": FREE.replace(" L less", " N other\n L less").replace("w equal 1", "w equal 1 other 7"),
    "a constant in the objective": FREE.replace("RANGES", " rhs cost 5\nRANGES"),
    "an empty section": FREE.replace("ENDATA", "SOS\nENDATA"),
    "an explicit zero": FREE.replace("w equal 1", "w equal 1 empty 0"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_program(spelling):
    assert read(SPELLINGS[spelling]) == (BOUNDS, ROWS)


@pytest.mark.parametrize("row", ["CAP_1", "CAP 1", "US $"])
def test_a_space_in_a_name_changes_nothing_else(row):
    assert read(fixed(row, "0.2D+01")) == DEMO
    assert read(fixed(row, bounds=card("BV", "B1", "Y")))[0][1] == (0, 1)
    assert read(fixed(row, bounds=card("LI", "B1", "Y", "2") + card("UI", "", "Y", "7")))[0][1] == (2, 7)
    assert read(fixed(row, after="RANGES\n" + card("", "", row, "2.5")))[1] == [(1.5, [2, 1], 4)]
    assert read(fixed(row, columns=card("", "", "COST", "1", "$ a", "comment"))) == DEMO
    numbered = "".join(f"{line:<72}DEMO0001\n" if line[0] == " " else f"{line}\n" for line in fixed(row).splitlines())
    assert read(numbered) == DEMO


def test_a_line_that_is_valid_in_both_formats_is_read_by_its_columns():
    assert read(fixed("R", columns=card("", "Z R 5", "COST", "1")))[1] == [(-inf, [2, 1, 0], 4)]


@pytest.mark.parametrize(
    ("limit", "upper"),
    [("9", 9), ("3000000000", 3e9), ("10E20", inf), ("Infinity", inf)],
    ids=["small", "past 32 bits", "past 1e20", "a word"],
)
def test_a_huge_bound_is_none(limit, upper):
    assert read(fixed(bounds=card("UI", "B1", "Y", limit)))[0][1] == (0, upper)


MARKER = "    M         'MARKER'                 '{}'\n"


@pytest.mark.parametrize(
    ("text", "expected", "notice"),
    [
        pytest.param(fixed(), DEMO, "", id="plain"),
        pytest.param(
            fixed(bounds=card("UP", "B2", "X", "9") + card("UP", "", "Y", "9")),
            DEMO,
            "only the first, 'B1'",
            id="two vectors of bounds",
        ),
        pytest.param(
            fixed(after=card("", "OTHER", "CAP 1", "9")), DEMO, "RHS has several vectors", id="two right-hand sides"
        ),
        pytest.param(fixed() + fixed(), DEMO, "after ENDATA", id="text after the end"),
        pytest.param(fixed(coefficient="1e-13"), (DEMO[0], [(-inf, [0, 1], 4)]), "taken as 0", id="a tiny coefficient"),
        pytest.param(
            fixed(bounds=card("UP", "B1", "Y", "-2")),
            ([(0, 3), (-inf, -2)], DEMO[1]),
            "no lower bound",
            id="a negative upper bound",
        ),
        pytest.param(fixed(bounds=card("LI", "B1", "Y", "0")), DEMO, "continuous relaxation", id="an integer bound"),
        pytest.param(
            fixed(columns=MARKER.format("INTEND")).replace("COLUMNS\n", "COLUMNS\n" + MARKER.format("INTORG")),
            ([(0, 3), (0, 1)], DEMO[1]),
            "from 0 to 1",
            id="integer markers",
        ),
    ],
)
def test_what_is_not_read_as_written_gets_a_notice(text, expected, notice):
    assert read(text) == expected
    assert notice in notices(text) and bool(notice) == bool(notices(text))


BROKEN = {
    "cut short": FREE[:120],
    "not MPS": "",
    "no variables": "ROWS\n L r\nENDATA",
    "cannot be unpacked with gzip": gzip.compress(FREE.encode())[:-20],
    "cannot be unpacked with lzma": lzma.compress(FREE.encode())[:-20],
    "unpack it first": b"PK\x03\x04",
    "line 18: there is no row 'absent'": FREE.replace("rhs equal", "rhs absent"),
    "line 25: there is no column 'Y'": FREE.replace("bound y", "bound Y"),
    "two coefficients": FREE.replace("y less 1 equal", "y less 1 less"),
    "two rows are called 'up'": FREE.replace("L empty", "L up"),
    "'x' comes again": FREE.replace("w equal", "x equal"),
    "two upper bounds, -1 and -0.5": FREE.replace("bound w", "bound z"),
    "two values in RHS": FREE.replace("rhs up", "rhs less"),
    "line 15: a line of COLUMNS needs": FREE.replace("w equal 1", "w equal 1 up"),
    "UP needs": FREE.replace("w -0.5", "w"),
    "'abc' is not a number": FREE.replace("less 2", "less abc"),
    "'nan' is not a number": FREE.replace("less 2", "less nan"),
    "'1_0' is not a number": FREE.replace("less 2", "less 1_0"),
    "line 6: '2,5' is not a number: use a decimal point": fixed(coefficient="2,5"),
    "infinite coefficient": FREE.replace("less 2", "less 1e999"),
    "no row '\\$dwon'": FREE.replace("down", "$down").replace("1 $down 1", "1 $dwon 1"),
    "the type N, L, G or E": FREE.replace("G more", "X more"),
    "'XX' is not a type of bound": FREE.replace("FR", "XX"),
    "'BOUND' is not a section": FREE.replace("BOUNDS", "BOUND"),
    "OBJSENSE must be": FREE.replace(" y ", " OBJSENSE ").replace("\n ", "\n"),
    "row 'empty' is empty and cannot hold": FREE.replace("empty 1", "empty -1"),
    "row 'equal' cannot hold": FREE.replace("rhs equal 1", "rhs equal 1e30"),
    "bounds of column 'z' cannot hold": FREE.replace("z -7", "z 7"),
    "semi-continuous": fixed(bounds=card("SC", "B1", "Y", "7")),
    "line 12: it has quadratic constraints": fixed(bounds="QCMATRIX   CAP 1\n" + card("", "X", "X", "1")),
    "quadratic constraints": FREE.replace("ENDATA", "QSECTION less\n x x 2\nENDATA"),
    "it has cones": FREE.replace("\n w equal", "\nCSECTION equal"),
    "special ordered sets": FREE.replace("ENDATA", "SOS\n S1 SOS s 1\nENDATA"),
    "the only markers": fixed(columns=MARKER.format("SOSORG")),
    "line 8: the line does not keep to the columns .*line 4 rules the free format out": fixed(columns=" Z COST 1\n"),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_file_is_refused_with_the_cause(cause):
    with pytest.raises(ValueError, match=cause):
        read(BROKEN[cause])


def random_program(rng, line):
    """With every type of row, range and bound. Row i has an entry in column i, so no row is empty."""
    size = int(rng.integers(1, 7))

    def value(low=-9):
        return f"{rng.uniform(low, 9):.3g}"

    text = "NAME          RANDOM\nROWS\n" + line("N", "COST")
    text += "".join(line(rng.choice(list("LGE")), f"R{i}") for i in range(size)) + "COLUMNS\n"
    for j in range(size):
        entries = line("", f"C{j}", f"R{j}", value(), "COST", value())
        entries += "".join(line("", f"C{j}", f"R{i}", value()) for i in range(size) if i != j and rng.random() < 0.4)
        text += MARKER.format("INTORG") + entries + MARKER.format("INTEND") if rng.random() < 0.3 else entries
    for section in ("RHS", "RANGES"):
        text += f"{section}\n" + "".join(line("", "V", f"R{i}", value()) for i in range(size) if rng.random() < 0.6)
    text += "BOUNDS\n"
    for j in range(size):
        kinds = rng.choice(["", "UP", "LO", "FX", "FR", "MI", "PL", "BV", "LI", "UI", "LO UP", "MI UP"]).split()
        values = {"UP": value(0), "UI": "4", "LO": f"-{value(0)}", "LI": "-3", "FX": value()}
        text += "".join(line(kind, "B", f"C{j}", values.get(kind, "")) for kind in kinds)
    return text + "ENDATA\n"


@pytest.mark.parametrize("line", [card, lambda *fields: " " + " ".join(fields) + "\n"], ids=["fixed", "free"])
def test_random_programs_are_read_as_highs_reads_them(line, rng, tmp_path):
    for _ in range(100):
        (path := tmp_path / "lp.mps").write_text(random_program(rng, line))
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        ours, lp = read_program(path.read_bytes()), highs.getLp()
        matrix = csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_))
        assert_array_equal(ours.matrix.toarray(), matrix.toarray())
        assert_array_equal([ours.lower, ours.upper], [lp.col_lower_, lp.col_upper_])
        assert_array_equal([ours.row_lower, ours.row_upper], [lp.row_lower_, lp.row_upper_])


def test_a_program_without_rows_is_its_box():
    assert read("ROWS\n N cost\nCOLUMNS\n x cost 1\nENDATA") == ([(0, inf)], [])


@pytest.mark.slow
def test_memory_grows_with_the_entries_and_not_with_rows_times_columns(tmp_path, rng):
    count = 3000  # 72 MB, if the rows were dense
    rows, columns = "".join(f" L r{i}\n" for i in range(count)), "".join(f" x{i} r{i} 1\n" for i in range(count))
    (tmp_path / "big").write_text(f"ROWS\n{rows}COLUMNS\n{columns}ENDATA\n")
    tracemalloc.start()
    try:
        sets, _ = mps(tmp_path / "big", rng)
        assert len(sets) == count + 1 and tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()
    assert survey((tmp_path / "big").read_bytes())[:3] == (count, count + 1, count)
