"""What the parts of a structure can carry. The factor of safety needs no more of it: stiffness plays no part in collapse."""

from typing import NamedTuple

from geoasia_py.arrays import Floats, Indices


class Contact(NamedTuple):
    """Makes each part a piece of a face on which soil can slip. Force 0 is its shear, and force 1 its effective compression.

    |shear| ≤ share (c area + compression tan φ)/F,  with the strength of the soil in the element.
    """

    elements: Indices  # (parts,)
    share: Floats  # (parts,)
    area: Floats  # (parts,) for a metre or a radian


class Capacity(NamedTuple):
    """Parts of one kind, each with m forces: a bar has one, and a beam its axial force and two end moments.

    Part i adds  forces[i] @ to_unknowns[i]  to the residual at unknowns[i]. A rigid constraint is a force without limits.
    """

    unknowns: Indices  # (parts, k) places of displacements and rotations, but never of multipliers
    to_unknowns: Floats  # (parts, m, k) on the present shape
    forces: Floats  # (parts, m) now
    least: Floats  # (parts, m) at full strength; may be −∞
    greatest: Floats  # (parts, m) may be +∞
    contact: Contact | None = None
