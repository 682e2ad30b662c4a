"""What the sections of a run's report are made of."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from geoasia_py.case.model import Case
from geoasia_py.results.quantities import field_of
from geoasia_py.soil.models.cam_clay.materials import CamClay

WIDTH = 9.5  # inches, of every figure on the page
LABELS = {name: field_of(name).caption for name in ("settlement_m", "ux_m", "excess_kPa", "pore_kPa")}


class Plate(NamedTuple):
    """A figure's file and its caption."""

    path: Path
    caption: str


class Listing(NamedTuple):
    """A table."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]


def default_nu_remark(case: Case) -> str:
    """For the caption of horizontal movement, where Cam-clay's stiffness in shear is one that nobody chose."""
    materials = {
        each.material: case.materials[each.material] for each in case.ground.layers if each.vs is None
    }
    defaults = [
        f"{material.nu:.2f} in {name}"
        for name, material in materials.items()
        if isinstance(material, CamClay) and "nu" not in material.model_fields_set
    ]
    remark = (
        f" The horizontal movement rests on the default Poisson's ratio ({', '.join(defaults)}), and can be half as large "
        "with another. Give the layers their vs, or the materials their nu."
    )
    return remark * bool(defaults)
