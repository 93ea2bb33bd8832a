"""The arithmetic of trapezoidal fuzzy numbers, whose four corners lie on an array's last axis."""

import numpy as np

from surveys.methods.panel import Floats
from surveys.methods.scales import Scale


def trapezoids(scale: Scale) -> Floats:
    return np.array([term.trapezoid for term in scale.terms], dtype=float)


def similarities(scale: Scale) -> Floats:
    """Term by term: one less the mean distance between the trapezoids' corners."""
    corners = trapezoids(scale)
    return 1 - np.abs(corners[:, None] - corners).mean(axis=2)


def centre_of_area(corners: Floats) -> Floats:
    """Measured from the first corner, because the usual form loses digits on a narrow shape."""
    a = corners[..., 0]
    b, c, d = (corners[..., corner] - a for corner in (1, 2, 3))
    width = 3 * (c + d - b)
    offset = np.divide(c * c + c * d + d * d - b * b, width, out=np.zeros_like(a), where=width > 0)
    return np.clip(a + offset, 0, 1)
