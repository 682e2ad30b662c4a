"""The soil at a point of the ground, ready for an element test."""

from typing import NamedTuple

from geoasia_py import Case, InputError, Results, SoilState, SysCamClay, check


class Sample(NamedTuple):
    material: SysCamClay
    state: SoilState


def sample_at(source: Case | Results, x: float, depth: float, after: str = "initial") -> Sample:
    """The soil at an original x and depth of level ground: in a case as it starts, or in a run after a stage."""
    case = source if isinstance(source, Case) else source.case
    base = 0.0
    for layer in case.ground.layers:
        base += layer.thickness or 0.0
        if depth <= base and isinstance(material := case.materials[layer.material], SysCamClay):
            fields = check(source) if isinstance(source, Case) else source.snapshot_after(after)
            return Sample(material, fields.state_at(x, depth))
        if depth <= base:
            break
    raise InputError(f"This measure needs a layer of SYS Cam-clay at a depth of {depth:g} m.")


def sample_of(results: Results, monitor: str, after: str = "initial") -> Sample:
    """The same at a monitor."""
    place = next(each for each in results.case.monitors if each.name == monitor)
    return sample_at(results, place.x, place.depth, after)
