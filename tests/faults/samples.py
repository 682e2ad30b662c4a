"""Small cases that once gave a wrong or impossible result in silence."""

from pathlib import Path

from geoasia_py import RunFailed, load_case, run

CASES = Path(__file__).parent / "cases"


def sample(name, **values):
    """Two underscores in a keyword stand for the dot of a key."""
    return load_case(CASES / f"{name}.toml", {key.replace("__", "."): value for key, value in values.items()})


def outcome(case):
    """The results, also of a run that stops."""
    try:
        return run(case)
    except RunFailed as failure:
        return failure.results


def found(results):
    """The audit's findings by kind."""
    return {each["kind"]: each for each in results.summary["findings"]}
