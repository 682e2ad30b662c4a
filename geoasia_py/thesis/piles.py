"""The element tests of the thesis's chapter 6, for both its figures and its claims."""

from geoasia_py import ElementPath, element_test
from geoasia_py.thesis.samples import Sample
from geoasia_py.thesis.specimens import LAST_STRAIN

_DOUBLINGS = 4


def sheared(sample: Sample) -> ElementPath:
    """Undrained triaxial compression, from the state in the ground."""
    return element_test(sample.material, sample.state, "undrained_triaxial", strain=[LAST_STRAIN])


def compressed(sample: Sample) -> ElementPath:
    """One-dimensional compression from that state, in steps that double the vertical stress."""
    loads = [sample.state.stress[1] * 2**step for step in range(1, _DOUBLINGS + 1)]
    return element_test(sample.material, sample.state, "oedometer", stress=loads)
