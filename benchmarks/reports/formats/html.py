"""HTML, from templates that may import `show(table)` from table.html.jinja."""

from pathlib import Path
from typing import Any

import jinja2

from ...core.math_labels import as_source


def fill(template: Path, **values: Any) -> str:
    loader = jinja2.FileSystemLoader([template.parent, Path(__file__).parent])
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return as_source(environment.get_template(template.name).render(**values)).lstrip()
