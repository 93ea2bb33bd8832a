"""A panel's answers as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from surveys.methods.criteria import FIELD, Criterion
from surveys.methods.quantities import PROBABILITY
from surveys.methods.scales import Scale

Floats = NDArray[np.float64]
Codes = NDArray[np.uint8]


@dataclass(frozen=True)
class Prompt:
    """One question, without its place in a database."""

    code: str
    label: str
    section: str = ""
    required: bool = True
    label_zh: str = ""
    section_zh: str = ""
    quantity: str = PROBABILITY


@dataclass(frozen=True)
class BasePanel:
    """Answers to questions of any kind. ``codes`` has a row per expert and a column per event.

    Code 0 is no response. With ``given_weights`` the scores are only relative to each other, not
    totals of ``criteria``. ``prompts``, ``backgrounds`` and ``simulated`` may be empty where they
    are unknown. ``labels_only`` prompts come from a table of answers, not from a questionnaire, so
    they say nothing of quantities. ``unsure`` holds each expert and event with the answer "I can't
    judge this", whose code is 0 too.
    """

    events: tuple[str, ...]
    experts: tuple[str, ...]
    codes: Codes
    scores: Floats
    _: KW_ONLY
    prompts: Sequence[Prompt] = ()
    criteria: Sequence[Criterion] = ()
    backgrounds: Sequence[Mapping[str, str]] = ()
    simulated: Sequence[bool] = ()
    given_weights: bool = False
    labels_only: bool = False
    unsure: frozenset[tuple[str, str]] = frozenset()

    def __post_init__(self) -> None:
        if self.codes.shape != (len(self.experts), len(self.events)):
            raise ValueError("codes needs a row per expert and a column per event")
        if self.scores.shape != (len(self.experts),):
            raise ValueError("scores needs one value per expert")
        if not (np.isfinite(self.scores) & (self.scores >= 0)).all():
            raise ValueError("scores must be finite and not negative")

    @property
    def questions(self) -> Sequence[Prompt]:
        """The prompts, or stand-ins that are worded as their codes."""
        return self.prompts or [Prompt(event, event) for event in self.events]

    def answers_to(self, key: str) -> list[str]:
        """Each expert's field, or their level of a criterion, in words; "" if it is unknown."""
        given = [background.get(key, "") for background in self.backgrounds]
        given = given or [""] * len(self.experts)
        if key == FIELD:
            spellings: dict[str, str] = {}
            return [spellings.setdefault(text.casefold(), text) for text in given]
        words = {v.code: v.label for c in self.criteria if c.key == key for v in c.levels}
        return [words.get(code, "") for code in given]

    def on_scale(self, scale: Scale) -> "Panel":
        return Panel(
            self.events,
            self.experts,
            self.codes,
            self.scores,
            scale,
            prompts=self.prompts,
            criteria=self.criteria,
            backgrounds=self.backgrounds,
            simulated=self.simulated,
            given_weights=self.given_weights,
            labels_only=self.labels_only,
            unsure=self.unsure,
        )


@dataclass(frozen=True)
class Panel(BasePanel):
    """Experts' ratings of events on one scale.

    Args:
        events: The questions' codes.
        experts: The experts' ids.
        codes: Expert by event, as ``uint8``: a term's position on ``scale``, counted from 1, or 0
            for no response.
        scores: A float for each expert, finite and not negative. Only their ratios matter.
        scale: The terms that the experts chose from.
        prompts: Each event's question, if known.
        criteria: What the scores are totals of.
        backgrounds: Each expert's answers to the background questions, by key, if known.
        simulated: For each expert, whether the answers are simulated, if known.
        given_weights: Whether the scores are only relative weights, not totals of ``criteria``.
        labels_only: Whether the prompts only label the events, with no questionnaire behind them.
        unsure: Each expert and event with the answer "I can't judge this".

    Assumptions:
        Every expert means the same by a term. A skipped question says nothing of its event.

    Source:
        The layout is Likelypath's own. See docs/methods.md, "From judgements to rates".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[4, 2], [5, 0]], dtype=np.uint8)  # B skips the hose
        >>> panel = Panel(("valve", "hose"), ("A", "B"), codes, np.array([12.0, 9.0]), SEVEN_POINT)
        >>> panel.scale.terms[panel.codes[1, 0] - 1].label  # B on the valve
        'Fairly high'
    """

    scale: Scale

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.codes.max(initial=0) > len(self.scale.terms):
            raise ValueError("a code lies beyond the scale")


def merge_weights(scores: Floats, given: Floats) -> Floats:
    """One weight per expert, where some have a score and the others a ``given`` weight.

    Given weights are only relative to each other (0.3 is not a thirtieth of a score of 9), so they
    are scaled to the mean of the scores. An expert with neither gets that mean too.

    Args:
        scores: For each expert, their score or NaN.
        given: For each expert, their imported weight or NaN. It overrides a score.

    Assumptions:
        The two groups deserve the same weight on average. Nothing in the data can show that.

    Source:
        Likelypath's own. See docs/methods.md, "Weights".

    Example:
        >>> import numpy as np
        >>> merge_weights(np.array([np.nan, np.nan, 8.0]), np.array([0.75, 0.25, np.nan])).tolist()
        [12.0, 4.0, 8.0]
    """
    weighted = ~np.isnan(given)
    scored = ~np.isnan(scores) & ~weighted
    merged = np.where(weighted, given, scores)
    if weighted.any() and scored.any() and given[weighted].any():
        merged[weighted] *= scores[scored].mean() / given[weighted].mean()
    known = weighted | scored
    merged[~known] = merged[known].mean() if known.any() else 1
    return merged
