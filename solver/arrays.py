"""Array types used in annotations."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Numbers = Array | float
Mask = NDArray[np.bool_]
