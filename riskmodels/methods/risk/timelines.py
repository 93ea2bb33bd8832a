"""A probability over the mission, with its average and the band of that."""

from collections.abc import Mapping

import numpy as np

from riskmodels.methods.expansion.solving import Solved
from riskmodels.methods.risk.records import Timeline
from surveys.methods.panel import Floats

_MOST_TEETH = 60
_POINTS = 120
# A large diagram gets fewer points.
_MOST_WORK = 100_000_000


def sil_band(average: float) -> int:
    """The safety integrity level whose band holds an average probability of failure on demand.

    Args:
        average: The mean over the mission.

    Returns:
        From 1, below 10⁻¹, to 4, below 10⁻⁴; or 0 for none.

    Assumptions:
        Demands come at most about once a year. A band is no certification, which also asks for
        fault tolerance and against systematic faults.

    Source:
        The low-demand bands of IEC 61508. See docs/methods.md, "Time".

    Example:
        >>> [sil_band(average) for average in (0.1, 0.05, 0.001, 2.5e-5, 1e-9)]
        [0, 1, 2, 4, 4]
    """
    return sum(average < limit for limit in (1e-1, 1e-2, 1e-3, 1e-4))


def follow_over_time(
    solved: Solved, roots: Mapping[str, int], evidence: int | None = None
) -> dict[str, Timeline]:
    """The course of each root that changes with time.

    Args:
        solved: The model.
        roots: Positions among its roots, by the name to give each.
        evidence: The root that each is conditional on.

    Assumptions:
        The peak is sought just before each test and at the points that are drawn.

    Source:
        The exact probability at each time. See docs/methods.md, "Time".

    Example:
        >>> from riskmodels.methods.expansion.logic import terms_of
        >>> from riskmodels.methods.expansion.solving import Prepared
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a = Event("a", "basic", quantity="failure-rate", rate=2e-6, test_interval=4380)
        >>> solved = Prepared(Tree.of(Event("T", "or", ("a",)), a)).solve([terms_of(("T", True))])
        >>> course = follow_over_time(solved, {"T": 0})["T"]
        >>> round(course["average"], 5), round(course["peak"], 5), course["sil"]
        (0.00437, 0.00872, 2)
    """
    mission = solved.model.mission
    timed = {event.id for event in mission.timed}
    roots = {name: root for name, root in roots.items() if timed & solved.support(root)}
    if not roots:
        return {}
    drawn = _hours_to_draw(mission.tests, min(_POINTS, _MOST_WORK // solved.diagram.size))
    values = solved.over_time(np.concatenate([drawn, mission.tests[1:]]))
    means = solved.evaluate(solved.base, points=mission.whole)
    if evidence is not None:
        given = values[evidence]
        values = np.divide(values, given, out=np.zeros_like(values), where=given > 0)
        means = means / means[evidence]
    return {
        name: Timeline(
            hours=drawn.round(3).tolist(),
            values=values[root, : len(drawn)].tolist(),
            average=float(means[root]),
            peak=float(values[root].max()),
            end=float(values[root, -1]),
            sil=sil_band(float(means[root])),
        )
        for name, root in roots.items()
    }


def _hours_to_draw(tests: Floats, points: int) -> Floats:
    """From just after each test to the next, closer together where a repair settles."""
    tests = tests[: _MOST_TEETH + 1]
    shares = np.linspace(0, 1, max(points // (len(tests) - 1), 4)) ** 1.5
    shares[0] = 1e-6
    return (tests[:-1, None] + np.diff(tests)[:, None] * shares).ravel()
