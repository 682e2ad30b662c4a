"""Self-contained HTML pages. A page's template extends `base.html`, and everything in it is escaped."""

import base64
import math
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from geoasia_py.files import write_text
from geoasia_py.units import describe_time
from geoasia_py.version import __version__


def embedded(figure: Path) -> str:
    """An SVG or PNG file as the `src` of an image. Nothing inside an image can run or reach the page."""
    kind = "svg+xml" if figure.suffix.lower() == ".svg" else "png"
    return f"data:image/{kind};base64,{base64.b64encode(figure.read_bytes()).decode()}"


def number(value: float | None, spec: str = ".4g") -> str:
    """A number for a table: a dash if missing, a true minus sign, and no negative zero."""
    if value is None or math.isnan(value):
        return "–"
    text = f"{value:,.0f}" if spec == ".4g" and 9999 < abs(value) < 1e12 else f"{value:z{spec}}"
    return text.replace("-", "−")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("geoasia_py.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(embedded=embedded, number=number, time=describe_time)
    return environment


def write_page(template: str, path: Path, **context: Any) -> Path:
    """Fill a file of `templates/`, which needs at least a `title`, and write it whole or not at all."""
    write_text(path, _environment().get_template(template).render(version=__version__, **context))
    return path
