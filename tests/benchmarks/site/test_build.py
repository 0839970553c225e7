import pytest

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
