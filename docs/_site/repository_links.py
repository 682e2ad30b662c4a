"""Lead links that are written for the repository to the same pages on the site."""

import re
from pathlib import Path

from sphinx.application import Sphinx

ROOT = Path(__file__).resolve().parents[2]
_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
_PAGES = {
    "README.md": "/overview.md",
    "CONTRIBUTING.md": "/contributing.md",
    "examples": "/gallery/index.rst",
}


def _on_site(target: Path) -> str:
    """The target's path from the site's root. A file that is no page becomes a download."""
    name = target.resolve().relative_to(ROOT).as_posix()
    if script := re.fullmatch(r"examples/(\w+)\.py", name):
        return f"/gallery/{script[1]}.rst"
    return _PAGES.get(name) or (name.removeprefix("docs") if name.startswith("docs/") else f"/../{name}")


def _relink(file: Path, source: list[str]) -> None:
    if file.suffix == ".md":
        parts = re.split(r"(^```.*?^```)", source[0], flags=re.M | re.S)
        parts[::2] = [_LINK.sub(lambda link: _on_site(file.parent / link[0]), text) for text in parts[::2]]
        source[0] = "".join(parts)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", lambda app, page, source: _relink(Path(app.env.doc2path(page)), source))
    app.connect("include-read", lambda app, file, page, source: _relink(app.srcdir / file, source))
    return {"parallel_read_safe": True}
