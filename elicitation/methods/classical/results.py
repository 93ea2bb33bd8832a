"""What an assessment holds. All of it is fit for JSON, and none of it is a seed's true value."""

from typing import Literal, TypedDict

Outcome = Literal["helped", "did_not_help", "unclear", "untested"]


class ExpertScores(TypedDict):
    """``weight`` is the share of the whole. Item weights differ from it for each question."""

    calibration: float | None
    information: float | None
    weight: float
    seeds_answered: int
    questions_answered: int


class PanelScores(TypedDict):
    """``weighted_experts`` counts those with any weight. ``best_cut_off`` says it was sought."""

    calibration: float | None
    information: float | None
    cut_off: float
    weights: str
    best_cut_off: bool
    weighted_experts: int


class LeftOut(TypedDict):
    """The panel's scores without these seeds or experts, or None if no panel is then left."""

    left_out: list[str]
    calibration: float | None
    information: float | None
    cut_off: float | None


class Extremes(TypedDict):
    """A score's range over all the sets, and the first set that gives each end."""

    low: float
    high: float
    low_without: list[str]
    high_without: list[str]


class LeavingOut(TypedDict):
    """Sets of up to ``most`` were left out. With fewer ``rows`` than ``sets``, a sample was."""

    most: int
    sets: int
    without_panel: int
    calibration: Extremes | None
    information: Extremes | None
    summary: str
    rows: list[LeftOut]


class Robustness(TypedDict):
    """Each is None where there is only one to leave out, or where the panel is too large."""

    seeds: LeavingOut | None
    experts: LeavingOut | None


class MeanScores(TypedDict):
    """Means over the splits. ``combined`` is the mean of calibration × information."""

    calibration: float
    information: float
    combined: float


class CrossValidation(TypedDict):
    """Performance ``weights`` against equal weights, on seeds that the weights did not see.

    With fewer ``splits`` than ``possible_splits`` (None if beyond 10¹⁵), a sample was taken. Those
    ``without_panel`` left nobody with weight to answer, and are in no other figure. ``won`` and
    ``lost`` count splits by the combined score. Ratios are of the performance weights' means to
    the equal weights'.
    """

    weights: str
    training_seeds: int
    test_seeds: int
    splits: int
    possible_splits: int | None
    without_panel: int
    won: int
    lost: int
    performance: MeanScores | None
    equal: MeanScores | None
    calibration_ratio: float | None
    information_ratio: float | None
    combined_ratio: float | None


class Assessment(TypedDict):
    """How the experts and their panel did on the seeds.

    ``panel`` has the weights in use, and ``weightings`` the usual choices. ``outcome`` is the
    ``verdict`` in a word. ``skipped`` says what was asked for but left out or only sampled.
    """

    verdict: str
    outcome: Outcome
    seed_count: int
    experts: dict[str, ExpertScores]
    panel: PanelScores
    weightings: list[PanelScores]
    robustness: Robustness | None
    cross_validation: CrossValidation | None
    skipped: list[str]
    warnings: list[str]
