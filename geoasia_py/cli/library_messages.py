"""What libraries warn of concerns our code, and not a user's input, so commands do not show it."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from geoasia_py.cli.printing import warn
from geoasia_py.errors import GeoasiaWarning


@contextmanager
def only_our_messages() -> Iterator[None]:
    """Print this package's warnings plainly, and drop the others, unless PYTHONWARNINGS asks for them."""
    if sys.warnoptions or logging.lastResort is None:
        yield
        return
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        # A library may add filters of its own as it is imported, so the category is checked here too.
        if issubclass(category, GeoasiaWarning) and str(message) not in shown:
            shown.add(str(message))
            warn([str(message)])

    ours = logging.Filter("geoasia_py")
    logging.lastResort.addFilter(ours)
    try:
        with warnings.catch_warnings(action="ignore"):
            warnings.simplefilter("always", GeoasiaWarning)
            warnings.showwarning = show
            yield
    finally:
        logging.lastResort.removeFilter(ours)
