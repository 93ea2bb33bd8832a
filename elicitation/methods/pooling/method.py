"""What a pooling method must supply."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from surveys.methods.panel import Floats
from surveys.methods.scales import Scale


@dataclass(frozen=True)
class Tallies:
    """How many experts chose each term, and their summed score. Terms lie on the last axis."""

    counts: Floats
    scores: Floats

    @property
    def weights(self) -> Floats:
        """Each term's share of the scores. It is NaN where nobody with a score answered."""
        with np.errstate(invalid="ignore"):
            return self.scores / self.scores.sum(axis=-1, keepdims=True)


@dataclass(frozen=True)
class TermCells:
    """The cells of one term in a dataset's calculation sheet, and the ranges of all its event's.

    ``agreement`` is the summed similarity of the term's experts to every other respondent.
    """

    count: str
    score: str
    agreement: str
    counts: str
    scores: str
    agreements: str
    beta: str


class PoolingMethod(ABC):
    """``name`` is what is stored and typed. ``label`` and ``summary`` offer it in a form."""

    name: str
    label: str
    summary: str
    uses_beta = False
    # Resampling skips the counts, which is half its work, for a method that says it ignores them.
    uses_counts = True

    @abstractmethod
    def shares(self, tallies: Tallies, scale: Scale, beta: float) -> Floats:
        """Each term's share of the pooled opinion. An event's shares sum to 1."""

    @abstractmethod
    def has_say(self, scores: Floats, beta: float) -> NDArray[np.bool_]:
        """Whether experts with these scores can move a rate. Intervals count only those who can."""

    @abstractmethod
    def expert_share(
        self, weight: float, term_weight: float, term_share: float, term_experts: int, beta: float
    ) -> float:
        """The part of a term's share that is due to one of its experts, of this ``weight``."""

    @abstractmethod
    def describe(self, beta: float) -> str:
        """The mathematics in words, for a dataset's README and the report."""

    @abstractmethod
    def formula(self, cells: TermCells) -> str:
        """``shares`` for one term, as a spreadsheet formula."""

    def caption(self, beta: float) -> str:
        """A few words within the description of a rate set."""
        return self.label.lower()
