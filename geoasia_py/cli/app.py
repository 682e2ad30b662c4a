"""The `geoasia-py` command. Command modules import the heavy packages inside their functions."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Iterable
from types import ModuleType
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


def _app_of(modules: Iterable[ModuleType]) -> typer.Typer:
    made = typer.Typer(
        help="Embankments on soft, structured clay. Start with: geoasia-py example",
        cls=PlainFlags,
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for module in modules:
        made.add_typer(module.commands)
    return made


app = _app_of(_MODULES)


def _app_for(arguments: list[str]) -> typer.Typer:
    """Typer builds every command that it knows, so it is given only the module of the one that is called."""
    for module in _MODULES:
        for command in module.commands.registered_commands:
            if arguments[:1] == [command.name or command.callback.__name__.replace("_", "-")]:
                return _app_of([module])
    return app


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
            _app_for(sys.argv[1:] if arguments is None else arguments)(args=arguments, prog_name="geoasia-py")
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
