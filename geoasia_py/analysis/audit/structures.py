"""Structures that yield, lock, pull out, or slip further than the method follows well."""

from collections.abc import Iterator

import numpy as np

from geoasia_py.analysis.audit.finding import Finding, region_name
from geoasia_py.analysis.ground.structures.members import friction_of, members_of
from geoasia_py.analysis.model import Model
from geoasia_py.case.structures import RIGID, Structure
from geoasia_py.fem.structures.friction import Slip
from geoasia_py.fem.structures.member import AXIAL, BENDING, HOOP, HOOP_BENDING, Member
from geoasia_py.soil.strength import has_strength

_YIELDED = 1e-7  # of plastic strain or rotation; less is rounding
_ALL_OF_IT = 0.95  # of the friction that an anchorage has
_NOTABLE_SLIP = 0.002  # m; the contact's spring gives about this much before it slips
_FAR = 0.15  # of a structure's length: a slip that pairs the soil with the wrong part of it


def structures(model: Model) -> Iterator[Finding]:
    """For each structure in place."""
    if list(model.state.contributions) != [
        each.name for each in model.added
    ]:  # a refusal has stopped a stage
        return
    for name, member in members_of(model.case, model.added).items():
        yield from _yielding(model, name, member)
        yield from _locked(model, name, member)
        if model.case.structures[name].friction is not None:
            yield from _bonded(model, name, member)
            yield from _slipping(model, name, member, friction_of(model.added).on(member))


def _where(model: Model, member: Member, end: int) -> tuple[int, str]:
    """The element nearest to the end 2 s + 0 or 1 of a segment, and its place in words."""
    mesh = model.state.mesh
    x, level = place = mesh.as_designed[member.segments.nodes.flat[end]]
    element = np.linalg.norm(mesh.as_designed[mesh.cells].mean(axis=1) - place, axis=1).argmin()
    return int(element), f"x = {x:z.3g} m and level {level:z.3g} m"


def _yielding(model: Model, name: str, member: Member) -> Iterator[Finding]:
    given = model.case.structures[name]
    kinds = (BENDING, HOOP_BENDING) if given.type == "wall" else (AXIAL, HOOP)
    parts = {kind: member.parts[kind] for kind in kinds if kind in member.parts}
    plastic = {kind: member.state[f"{kind}.yielded"] / each.sizes for kind, each in parts.items()}
    strains = np.max([member.at_ends(kind, values) for kind, values in plastic.items()], axis=0)
    if (size := float(strains.max())) > _YIELDED:
        element, place = _where(model, member, int(strains.argmax()))
        text = (
            f"reached its moment_capacity of {given.moment_capacity:g} kN m/m at {place}, where a hinge has turned by "
            f"{size:.2g} rad. Choose a stronger section, or check that it can turn so far."
            if given.type == "wall"
            else f"reached its strength of {given.strength:g} kN/m at {place}, with a plastic strain of {100 * size:.2g}%. "
            "It goes on carrying that force, though a real one may break. Choose a stronger one."
        )
        unit = "rad" if given.type == "wall" else ""
        yield Finding(
            f"yield.{name}", "warning", size, unit, element, f"The {given.type} '{name}' has {text}"
        )


def _locked(model: Model, name: str, member: Member) -> Iterator[Finding]:
    """A straight line that cannot stretch, between ends that cannot move, could sag only under an infinite force."""
    given, segments = model.case.structures[name], member.segments
    bends = given.type != "tie" and not _is_unbending(given)
    if not (given.EA == RIGID and bends and not given.strength and segments.finite):
        return
    held = model.held()[model.system.numbering.displacements].reshape(-1, 2).copy()
    for other, wall in members_of(model.case, model.added).items():
        is_rigid = model.case.structures[other].EA == RIGID and _is_unbending(model.case.structures[other])
        held[wall.segments.nodes] |= is_rigid and held[wall.segments.nodes].all(axis=2).any()
    chord, ends = segments.meshed[-1, 1] - segments.meshed[0, 0], segments.nodes.flat[[0, -1]]
    length = np.linalg.norm(segments.meshed[:, 1] - segments.meshed[:, 0], axis=1).sum()
    if (
        len(segments.nodes) > 1
        and np.linalg.norm(chord) > (1 - 1e-9) * length
        and (held[ends] | (chord == 0)).all()
    ):
        text = (
            f"The {given.type} '{name}' has a rigid EA, and both of its ends are held. It can sag only under an infinite "
            "force, so uneven settlement stops the run or makes that force meaningless. Give EA a number, or free one end."
        )
        yield Finding(f"locked.{name}", "warning", float(length), "m", _where(model, member, 0)[0], text)


def _is_unbending(structure: Structure) -> bool:
    return structure.EI == RIGID and not structure.moment_capacity


def _bonded(model: Model, name: str, member: Member) -> Iterator[Finding]:
    case, mesh = model.case, model.state.mesh
    elastic = np.array([not has_strength(material) for material in model.materials])
    if case.structures[name].friction and elastic.any():
        beside = elastic[mesh.regions] & mesh.along(member.segments.nodes).any(axis=1)
        if beside.any():
            text = (
                f"The {case.structures[name].type} '{name}' cannot slip in '{region_name(case, model.state, int(beside.argmax()))}': "
                "friction is a share of the soil's strength, and elastic soil has no limit. If it should slip there, use mohr_coulomb."
            )
            yield Finding(
                f"bond.{name}", "warning", float(beside.sum()), "elements", int(beside.argmax()), text
            )


def _slipping(model: Model, name: str, member: Member, slip: Slip) -> Iterator[Finding]:
    """A geogrid pulls out when all the friction between its greatest force and one end is used, and a wall when all is."""
    given, sizes = model.case.structures[name], np.abs(slip.slip)
    shear, limits, count = slip.shear.ravel(), slip.limits.ravel(), slip.shear.size
    peak = 2 * int(member.forces()[AXIAL][:, 0].argmax()) + 1
    anchorages = [(0, slice(0, peak)), (count - 1, slice(peak, count))] if given.type == "geogrid" else []
    for end, part in anchorages or [(int(sizes.argmax()), slice(count))]:
        held, most = abs(shear[part].sum()), limits[part].sum()
        if held > _ALL_OF_IT * most > 0 and sizes.flat[end] > _NOTABLE_SLIP:
            element, place = _where(model, member, end)
            text = (
                f"The {given.type} '{name}' pulls out: it has slipped by {sizes.flat[end]:.2g} m at {place}, and its friction "
                f"holds no more than {most / member.segments.widths.mean():.3g} kN/m. Lengthen it, or anchor that end."
            )
            yield Finding(f"pull_out.{name}", "warning", float(sizes.flat[end]), "m", element, text)
    if (size := float(sizes.max())) > _FAR * (length := member.segments.lengths.sum()):
        element, place = _where(model, member, int(sizes.argmax()))
        text = (
            f"The soil has slipped by {size:.2g} m on the {given.type} '{name}' at {place}, which is {size / length:.0%} of its "
            "length. The soil still bears on the point where it started, so read the forces near there with care."
        )
        yield Finding(f"slip.{name}", "warning", size, "m", element, text)
