"""The arithmetic of trapezoidal fuzzy numbers, whose four corners lie on an array's last axis."""

import numpy as np

from surveys.methods.panel import Floats
from surveys.methods.scales import Scale


def trapezoids(scale: Scale) -> Floats:
    """Term by corner: the four corners of each term's trapezoid.

    Args:
        scale: The terms. Row 0 is for code 1.

    Assumptions:
        Every expert means this same range of possibility by a term.

    Source:
        Each built-in scale has its own. See docs/methods.md, "Scales".

    Example:
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> trapezoids(SEVEN_POINT)[3].tolist()  # Medium
        [0.4, 0.5, 0.5, 0.6]
    """
    return np.array([term.trapezoid for term in scale.terms], dtype=float)


def similarities(scale: Scale) -> Floats:
    """Term by term: one less the mean distance between the trapezoids' corners.

    Args:
        scale: The terms. Row and column 0 are for code 1.

    Assumptions:
        Distance is in possibility, not in rate. Terms that do not overlap are still partly alike.

    Source:
        See docs/methods.md, "Pooling".

    Example:
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> similarities(SEVEN_POINT)[1, [1, 3, 5]].round(3).tolist()  # Low to Low, Medium, High
        [1.0, 0.7, 0.4]
    """
    corners = trapezoids(scale)
    return 1 - np.abs(corners[:, None] - corners).mean(axis=2)


def centre_of_area(corners: Floats) -> Floats:
    """The possibility that stands for each trapezoid: its centre of area.

    It is measured from the first corner, because the usual form loses digits on a narrow shape.

    Args:
        corners: Floats of shape (..., 4), with 0 ≤ a ≤ b ≤ c ≤ d ≤ 1 on the last axis.

    Assumptions:
        The corners' order is not checked. The width is lost: a vague opinion and a sharp one can
        have the same centre.

    Source:
        Fan et al. (2022), Eq. 4, rearranged.

    Example:
        >>> import numpy as np
        >>> triangle, point = [0, 0, 0, 0.6], [0.5, 0.5, 0.5, 0.5]
        >>> centre_of_area(np.array([triangle, point])).round(3).tolist()
        [0.2, 0.5]
    """
    a = corners[..., 0]
    b, c, d = (corners[..., corner] - a for corner in (1, 2, 3))
    width = 3 * (c + d - b)
    offset = np.divide(c * c + c * d + d * d - b * b, width, out=np.zeros_like(a), where=width > 0)
    return np.clip(a + offset, 0, 1)
