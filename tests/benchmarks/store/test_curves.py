import pandas as pd


def curves(project, out="out"):
    return pd.read_csv(project.path / out / "curves/grid.csv", converters={"time_s": float, "eps": float})


def test_curves_go_stale_and_are_archived_with_their_rows(project):
    project.run()
    assert "16 trials to do" in project.run(curves=True).out
    first = (project.path / "out/curves/grid.csv").read_bytes()
    assert "0 trials to do" in project.run(curves=True).out
    project.run(curves=True, seed=1)
    assert set(curves(project).seed) == {1}
    assert [path.read_bytes() for path in project.path.glob("out/archive/*/curves/grid.csv")] == [first]
    assert "0 trials to do" in project.run(seed=1).out
    assert not (project.path / "out/curves").exists()
    assert len(list(project.path.glob("out/archive/*/curves/grid.csv"))) == 2


def test_any_cut_of_the_last_curve_costs_its_row_alone(project):
    project.run(curves=True)
    whole, path = curves(project).drop(columns="time_s"), project.path / "out/curves/grid.csv"
    for commas in (1, 11, 12, 14):
        *lines, last = path.read_text().splitlines()
        path.write_text("\n".join([*lines, ",".join(last.split(",")[: commas + 1])]))
        assert "1 trial to do" in project.run(curves=True).out
        assert curves(project).drop(columns="time_s").equals(whole)


def test_a_curve_without_its_row_is_not_doubled(project):
    project.run(curves=True)
    before = len(curves(project))
    project.edit(lambda row: None if row["trial"] == "1" else {})
    project.run(curves=True)
    assert len(curves(project)) == before
