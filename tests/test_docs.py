import re
import shutil
from pathlib import Path

import pytest

import cycdr.solvers
from cycdr.benchmarks.config.grids import load_grid

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_library_examples_run_and_cover_every_public_name():
    page, names = ROOT / "docs/library.md", {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert "result" in names
    assert [name for name in cycdr.solvers.__all__ if f"`{name}" not in page.read_text(encoding="utf-8")] == []


def test_the_config_examples_load(tmp_path):
    shutil.copy(ROOT / "configs/my_method.py", tmp_path)
    examples = [block for page in PAGES for block in blocks(page, "yaml")]
    assert examples
    for block in examples:
        (tmp_path / "grid.yaml").write_text(block, encoding="utf-8")
        assert load_grid(tmp_path / "grid.yaml").size


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_readmes_slice_is_from_the_reference_run():
    def rows(path):
        lines = re.findall(r"^\| *\d+ \|.*", path.read_text(encoding="utf-8"), re.MULTILINE)
        return [re.sub(" +", " ", line) for line in lines]

    shown = rows(ROOT / "README.md")
    assert shown
    assert set(shown) <= set(rows(ROOT / "results/reference/table3.md"))
