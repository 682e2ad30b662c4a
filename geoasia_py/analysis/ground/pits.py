"""The elements that an excavation takes."""

from geoasia_py.arrays import Flags
from geoasia_py.case.actions import Excavation
from geoasia_py.mesh.mesh import Mesh


def in_pit(mesh: Mesh, pit: Excavation) -> Flags:
    """Whether each element's centre, as built, lies in the pit."""
    x, height = mesh.points[mesh.cells, 0].mean(axis=1), mesh.levels[mesh.cells].mean(axis=1) - pit.level
    left, right = pit.slope if isinstance(pit.slope, list) else (pit.slope, pit.slope)
    return (pit.x[0] - left * height < x) & (x < pit.x[1] + right * height) & (height > 0)
