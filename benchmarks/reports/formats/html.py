"""HTML, from templates that may import `show(table)` from table.html.jinja."""

from pathlib import Path
from typing import Any

import jinja2

from ...core.math_labels import as_source
from ..tables.table import Table


def fill(template: Path, **values: Any) -> str:
    return as_source(_environment(template.parent).get_template(template.name).render(**values)).lstrip()


def html_table(table: Table) -> str:
    """One table with its title, caption and notes, for a notebook."""
    source = '{% from "table.html.jinja" import show %}<p><b>{{ table.title }}</b></p>{{ show(table) }}'
    return as_source(_environment().from_string(source).render(table=table))


def _environment(*folders: Path) -> jinja2.Environment:
    loader = jinja2.FileSystemLoader([*folders, Path(__file__).parent])
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
