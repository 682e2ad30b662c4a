"""The pictures of the factor of safety."""

import re
import tomllib

from matplotlib.figure import Figure

import geoasia_py as gp
from benchmarks.figures.registry import DOCS, picture, solved
from benchmarks.safety.answers import CASES


@picture("images/safe_schedule.svg", 7.0, 5.4)
def safe_schedule(figure: Figure) -> None:
    page = (DOCS / "how-to" / "safe-filling.md").read_text(encoding="utf-8")
    case = gp.Case.from_dict(tomllib.loads(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)[0]))
    drains = tomllib.loads(re.findall(r"stages.build.(drains=.*)'", page)[0])["drains"]
    results = solved(
        case.with_values({"stages.build.fill.safety_factor": 1.25, "stages.build.drains": drains})
    )
    above, below = figure.subplots(2)
    gp.plot.safety(results, until="build", ax=above)
    gp.plot.mechanism(results, "build", ax=below)


@picture("validation/figures/james_bay.svg", 8.0, 2.3)
def james_bay(figure: Figure) -> None:
    gp.plot.mechanism(gp.safety_factor(CASES / "james_bay.toml"), ax=figure.subplots(), mesh=False)
