import pytest
import yaml

from cycdr.benchmarks.site import build, writing


@pytest.fixture
def drawn(monkeypatch):
    """The names of the plots that were drawn. Each is saved as a stub, which is far quicker."""
    names = []

    def save(figure, path, *words):
        names.append(path.name)
        path.parent.mkdir(parents=True, exist_ok=True)
        for suffix in ("svg", "pdf", "txt"):
            path.with_name(f"{path.name}.{suffix}").write_text("stub")

    monkeypatch.setattr(writing, "save", save)
    return names


def test_without_plots_none_of_older_rows_stays_and_the_next_refresh_draws_them(store, tmp_path, drawn):
    out, keys = tmp_path / "out", {"n": 100, "N": 10, "eps": "1e-3", "protocol": "reconstructed"}
    plots = ["agreement", "reconstructed-sphere-1e-3-profile"]

    def on_disk():
        return sorted(path.stem for path in out.rglob("*.pdf"))

    stored = store(**keys)
    build.refresh(out, [stored])
    build.refresh(out, [stored], plots=False)
    assert on_disk() == drawn == plots  # they are still current

    stored = store(lambda trial: {"iterations": 7}, **keys)
    for _ in range(2):
        build.refresh(out, [stored], plots=False)
    assert (on_disk(), drawn) == ([], plots)
    page = (out / "index.html").read_text(encoding="utf-8")
    assert "7.0 (7)" in page and "<img" not in page

    for _ in range(2):
        build.refresh(out, [stored])
    assert (on_disk(), drawn) == (plots, plots * 2)
    assert (out / "index.html").read_text(encoding="utf-8").count("<img") == 2


@pytest.mark.plots
def test_no_plots_deletes_only_the_plots_of_changed_rows_and_says_so(project, drawn):
    def run(name, *options, **keys):
        config = {"problem": "ball", "n": 100, "N": 10, "eps": "1e-3", "trials": 1, "engine": "numpy"} | keys
        project.write(f"{name}.yaml", yaml.safe_dump(config))
        said = project.cycdr("run", f"{name}.yaml", "--out", "out", "--jobs", "1", *options).err
        plots = project.path / "out/plots"
        return said, sorted({path.relative_to(plots).parts[0] for path in plots.rglob("*.pdf")})

    run("z", methods=["cycDR", {"name": "cycP", "omega": 1.5}])
    # The new method comes first among the colours, so z's plots are out of date, although its rows are not.
    said, on_disk = run("a", "--no-plots", n=3, methods=["cycP", {"name": "cycP", "omega": 1.2}])
    assert on_disk == ["agreement.pdf", "z"] and "deleted" not in said
    assert (project.path / "out/index.html").read_text(encoding="utf-8").count("<img") == len(drawn) - 1

    drawn.clear()
    run("a", n=3, methods=["cycP", {"name": "cycP", "omega": 1.2}])
    assert drawn.count("stated-ball-1e-3-profile") == 2  # z's is drawn again, in its new colours

    said, on_disk = run("z", "--no-plots", methods=["cycDR", {"name": "cycP", "omega": 1.5}], trials=2)
    assert on_disk == ["a"]
    assert "plots of z, the agreement with the paper. To draw them again: cycdr report out" in said
