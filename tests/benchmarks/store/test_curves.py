import pandas as pd


def curves(study, out="out"):
    return pd.read_csv(study.path / out / "curves/grid.csv", converters={"time_s": float, "eps": float})


def test_curves_go_stale_and_are_archived_with_their_rows(study):
    study.update()
    assert study.update(curves=True) == (16, 0)
    first = (study.path / "out/curves/grid.csv").read_bytes()
    assert study.update(curves=True) == (0, 16)
    study.update(curves=True, seed=1)
    assert set(curves(study).seed) == {1}
    assert [path.read_bytes() for path in study.path.glob("out/archive/*/curves/grid.csv")] == [first]
    assert study.update(seed=1) == (0, 16)
    assert not (study.path / "out/curves").exists()
    assert len(list(study.path.glob("out/archive/*/curves/grid.csv"))) == 2


def test_any_cut_of_the_last_curve_costs_its_row_alone(study):
    study.update(curves=True)
    whole, path = curves(study).drop(columns="time_s"), study.path / "out/curves/grid.csv"
    for commas in (1, 11, 12, 14):
        *lines, last = path.read_text().splitlines()
        path.write_text("\n".join([*lines, ",".join(last.split(",")[: commas + 1])]))
        assert study.update(curves=True) == (1, 15)
        assert curves(study).drop(columns="time_s").equals(whole)


def test_a_curve_without_its_row_is_not_doubled(study):
    study.update(curves=True)
    before = len(curves(study))
    study.edit(lambda row: None if row["trial"] == "1" else {})
    study.update(curves=True)
    assert len(curves(study)) == before
