"""Names for the kinds of array. Private."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Places = NDArray[np.uint32]  # indices for hot loops: half the memory traffic, and no test for a negative one
Flags = NDArray[np.bool_]
