"""The `geoasia-py` command. Command modules import the heavy packages inside their functions."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from geoasia_py.cli import design
from geoasia_py.cli.flags import PlainFlags
from geoasia_py.cli.lab import calibration, oedometer
from geoasia_py.cli.library_messages import only_our_messages
from geoasia_py.cli.options import Plugins
from geoasia_py.cli.run import element_tests, reports, schema, solver
from geoasia_py.cli.site import bearing, boring, slip
from geoasia_py.cli.study import fit, refine, sweep, verify
from geoasia_py.errors import AnalysisError, InputError
from geoasia_py.version import __version__

_MODULES = (  # in the order of `--help`
    solver, verify, schema, reports, element_tests, sweep, fit, refine,
    oedometer, calibration, design, boring, slip, bearing,
)  # fmt: skip


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"geoasia-py {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    plugins: Plugins = None,
) -> None:
    pass


app = typer.Typer(
    help="Embankments on soft, structured clay. Start with: geoasia-py example",
    cls=PlainFlags,
    callback=_options,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _module in _MODULES:
    app.add_typer(_module.commands)


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Exit status: 0 done, 1 the analysis or a comparison failed, 2 bad input."""
    # The solver's threads are its own; a BLAS pool would only slow the start and fight them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would search every installed package for plugins of its own.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Importing makes many objects and no garbage, and collecting at exit frees nothing that matters.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console lacks some users' characters
    try:
        with only_our_messages():
            app(args=arguments, prog_name="geoasia-py")
    except InputError as error:
        _stop(str(error), 2)
    except AnalysisError as error:
        _stop(str(error), 1)
    except MemoryError:
        _stop("The memory ran out. Use a coarser mesh, or fewer runs at once.", 1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _stop(f"{place}{error.strerror or error}. Check the path, its permissions and the free space.", 2)


def _stop(message: str, status: int) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)
