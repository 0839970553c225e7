import pytest

from cycdr.benchmarks.published.borwein_tam import published

CORNER = {"protocol": ["stated", "reconstructed"], "n": [100, 200], "N": [10, 20, 50, 100, 200], "trials": 10}


def test_the_reconstructed_protocol_passes_and_the_stated_one_is_only_reported(project):
    project.run(**CORNER)
    project.run(name="overlap", **CORNER | {"N": 10, "trials": 2, "seed": 1})
    result = project.cycdr("verify", "out")
    assert result.status == 0
    printed = " ".join(result.out.split())
    assert "10 of 176 cells covered" in printed and "as few as" not in printed
    assert printed.count("20 of 20") == 1 and len(result.out.splitlines()) <= 12
    assert "not tested" not in result.out
    for name in ("verify.md", "index.html"):
        text = (project.path / "out" / name).read_text(encoding="utf-8")
        assert "not tested" in text and "Maxima of iterations" in text
    for text in (result.out, (project.path / "out/index.html").read_text(encoding="utf-8")):
        text = " ".join(text.split())
        assert text.index("as the paper states it does not give") < text.index("Our reconstruction") < text.index("95%")
    assert "16.8 (17)" in (project.path / "out/verify.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("misses", "verdict", "status"), [(1, "PASS", 0), (2, "NOT VERIFIED", 1), (5, "FAIL", 1)], ids=str
)
def test_the_exit_status_follows_the_verdict(project, misses, verdict, status):
    spoiled = [str(N) for N in CORNER["N"][:misses]]
    project.run(**CORNER)
    means = published().query("table == 3").set_index(["dim", "sets", "method"]).iterations_mean

    def change(row):
        wrong = (row["dim"], row["method"]) == ("100", "DR") and row["sets"] in spoiled
        return {"iterations": 1 if wrong else round(means[int(row["dim"]), int(row["sets"]), row["method"]])}

    project.edit(change)
    result = project.cycdr("verify", "out")
    assert result.status == status
    assert f"them: {20 - len(spoiled)} of 20 agree" in " ".join(result.out.split())
    assert f"\n{verdict}: " in result.out


@pytest.mark.parametrize(
    "keys",
    [{"protocol": "reconstructed"}, {"n": 100, "N": 10}, CORNER | {"N": 10, "max_iter": 999}],
    ids=["other sizes", "stated only", "other cap"],
)
def test_it_never_passes_on_no_cells(project, keys):
    project.run(**keys)
    result = project.cycdr("verify", "out")
    assert result.status == 1
    assert "NOT VERIFIED: the check needs rows of the reconstructed protocol" in result.out


def test_protocols_and_verify_md_appear_only_where_a_published_result_is_involved(project):
    out = project.path / "out"
    for keys, involved in (({"n": 100, "N": 10}, True), ({"n": 99, "N": 10}, False)):
        project.run(**keys)
        assert project.cycdr("verify", "out").status == 1
        assert (out / "verify.md").exists() == involved
        for name in ("grid.md", "grid.tex", "index.html"):
            assert ("protocol" in (out / name).read_text(encoding="utf-8")) == involved
