import re
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import cycdr.benchmarks
import cycdr.solvers
from cycdr.benchmarks import load
from cycdr.benchmarks.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_library_examples_run_and_cover_every_public_name():
    page, names = ROOT / "docs/library.md", {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert "result" in names
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in cycdr.benchmarks.__all__ if f"`{name}(" not in manual] == []
    assert [name for name in cycdr.solvers.__all__ if not re.search(f"`@?{name}", page.read_text("utf-8"))] == []


def test_the_readmes_example_finds_a_point_in_both_sets():
    exec(*blocks(ROOT / "README.md", "python"), names := {})
    x = names["result"].solution
    assert np.linalg.norm(x) <= 2 + 1e-6 and x.sum() <= -1 + 1e-6


PROGRAM = "NAME\nROWS\n G sum\nCOLUMNS\n x sum 1\n y sum 1\nRHS\n b sum 2\nENDATA\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """With the files that the examples name."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "configs/my_method.py", tmp_path)
    mine, *_ = blocks(ROOT / "docs/problems.md", "python")
    data = {"data/two.txt": "0 0 1\n1 0 1\n", "lp/sum.mps": PROGRAM, "pairs.txt": "3 5\n7 25\n"}
    planes, *_ = blocks(ROOT / "docs/papers.md", "python")
    for name, text in {"mine.py": mine, "planes.py": planes, **data}.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
    return tmp_path


WITH_CONFIGS = [page for page in PAGES if blocks(page, "yaml") and page.name != "papers.md"]


@pytest.mark.slow
def test_the_papers_example_builds_and_its_figure_shows_the_known_rates(folder, project, compile_latex):
    page = ROOT / "docs/papers.md"
    project.write("angles.yaml", *blocks(page, "yaml"))
    assert project.cycdr("run", "angles.yaml", "--out", "results/mine").status == 0
    _, table, figure = blocks(page, "python")
    assert len(figure.splitlines()) <= 15
    with matplotlib.rc_context({"backend": "agg"}):
        exec(table + figure, names := {})
        pyplot.close()
    assert names["fig"].get_figwidth() == 3.3 and "$P_B P_A$" in Path("iterations.tex").read_text(encoding="utf-8")
    rates = {"$P_B P_A$": np.cos(0.3) ** 2, "avgP": np.cos(0.15) ** 2, "AAMR": (1 - np.sin(0.3)) / (1 + np.sin(0.3))}
    for line in names["left"].lines[:3]:
        (k, x), (later, y) = line.get_xydata()[[-8, -5]]
        # AAMR's error is k times a power, since its best beta gives a double eigenvalue.
        growth = later / k if line.get_label() == "AAMR" else 1
        assert (y / x / growth) ** (1 / (later - k)) == pytest.approx(rates[line.get_label()], rel=0.005)
    project.write("paper.tex", blocks(page, "latex")[1])
    assert "AAMR" in compile_latex(folder / "paper.tex")


@pytest.mark.slow
@pytest.mark.plots
def test_the_replication_article_builds(project, compile_latex, monkeypatch):
    monkeypatch.setattr("cycdr.benchmarks.site.writing.Site._drawings", lambda *args: [])  # draw only the agreement
    for name in ("table3.csv", "table3.manifest.json"):
        shutil.copy(ROOT / "results/reference" / name, project.path)
    assert project.cycdr("report", ".").status == 0
    project.write("article.tex", blocks(ROOT / "docs/papers.md", "latex")[0])
    compile_latex(project.path / "article.tex")
    text = " ".join(compile_latex(project.path / "article.tex").split())
    assert "Table 1 counts the published values" in text and "Table 5: Spheres" in text
    assert "100 10 16.8 (17) 219.1 (327)" in text


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_CONFIGS, ids=lambda page: page.name)
def test_the_config_examples_run(page, folder, monkeypatch):
    monkeypatch.setattr("cycdr.benchmarks.site.writing.draw_all", lambda *args: None)  # plots take most of the time
    for number, block in enumerate(blocks(page, "yaml")):
        Path(f"grid{number}.yaml").write_text(block, encoding="utf-8")
    out, *_ = re.findall(r"--out (\S+)", page.read_text(encoding="utf-8")) or ["results/mine"]
    assert main(["run", *map(str, folder.glob("*.yaml")), "--out", out, "--jobs", "1"]) == 0
    assert load(out).groupby("grid").solved.any().all()
    if page.name == "problems.md":
        exec("\n".join(blocks(page, "python")), names := {})
        assert sorted(names["result"].solution.round()) == [3, 4]
    if page.name == "studies.md":
        exec(*blocks(page, "python"), names := {})
        assert len(names["medians"]) == 6


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readmes_slice_is_from_the_reference_run():
    def rows(path):
        lines = re.findall(r"^\| *\d+ \|.*", path.read_text(encoding="utf-8"), re.MULTILINE)
        return [re.sub(" +", " ", line) for line in lines]

    shown = rows(ROOT / "README.md")
    assert shown
    assert set(shown) <= set(rows(ROOT / "results/reference/table3.md"))
