import pytest

from cycdr.benchmarks.reports.formats.tex import lacking, tex
from cycdr.benchmarks.reports.tables import marks
from cycdr.benchmarks.reports.tables.marks import MARKS, legend


def test_every_symbol_is_in_the_list_once():
    symbols = [value for name, value in vars(marks).items() if name.isupper() and isinstance(value, str)]
    assert sorted(symbol for symbol in symbols if len(symbol) == 1) == sorted(mark.symbol for mark in MARKS)


@pytest.mark.parametrize("mark", MARKS, ids=lambda mark: mark.symbol)
def test_a_mark_has_its_tex_and_a_note_only_where_a_value_has_it(mark):
    assert (tex(mark.symbol), lacking(mark.symbol)) == (mark.tex, set())
    [note] = legend([["label", "1.00"], ["label", f"2.00{mark.symbol}"]])
    assert note.startswith(f"{mark.symbol} ") and note.endswith(".")
    assert legend([[f"label{mark.symbol}", "1.00"]]) == []


def test_marks_come_in_the_order_of_the_list_and_an_unlisted_one_is_refused():
    assert marks.marks({"¶": True, "‡": False, "†": True}) == "†¶"
    with pytest.raises(KeyError):
        marks.marks({"‖": False})
