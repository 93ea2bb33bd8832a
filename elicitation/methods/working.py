"""One event's working: what each term, and each expert, adds to its pooled opinion."""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from elicitation.methods.rates import tally, term_shares
from elicitation.methods.records import finite
from elicitation.methods.review import Settings
from surveys.methods.panel import Panel


class TermWorking(TypedDict):
    """``weight`` and ``share`` are None if nobody with a score answered."""

    term: str
    experts: int
    weight: float | None
    share: float | None
    a: float
    b: float
    c: float
    d: float


class ExpertShare(TypedDict):
    expert: str
    term: str
    score: float
    weight: float
    share: float


def working(panel: Panel, settings: Settings, event: str) -> list[TermWorking]:
    """For each term: who chose it, their weight, and its share of the pooled opinion.

    Args:
        panel: The experts' ratings and scores.
        settings: Only the method and ``equal_weights`` are read.
        event: One of the panel's events, spelt exactly.

    Assumptions:
        It explains the elicited rate, even where a measured one replaces that.

    Source:
        The terms of the sum in docs/methods.md, "Pooling".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [2], [6]], dtype=np.uint8)  # Low, Low and High
        >>> panel = Panel(("leak",), tuple("ABC"), codes, np.ones(3), SEVEN_POINT)
        >>> low = working(panel, Settings(), "leak")[1]
        >>> low["term"], low["experts"], round(low["share"], 3)
        ('Low', 2, 0.667)
    """
    column = panel.events.index(event)
    tallies = tally(replace(settings.weigh(panel), events=(event,), codes=panel.codes[:, [column]]))
    counts, weights = tallies.counts[0], tallies.weights[0]
    shares = term_shares(tallies, panel.scale, settings.method)[0]
    rows = []
    for index, term in enumerate(panel.scale.terms):
        a, b, c, d = term.trapezoid
        rows.append(
            TermWorking(
                term=term.label,
                experts=int(counts[index]),
                weight=finite(weights[index]),
                share=finite(shares[index]),
                a=a,
                b=b,
                c=c,
                d=d,
            )
        )
    return rows


def expert_shares(panel: Panel, settings: Settings, event: str) -> list[ExpertShare]:
    """For each expert who answered: their term, score, weight and share of the pooled opinion.

    Args:
        panel: The experts' ratings and scores.
        settings: Only the method and ``equal_weights`` are read.
        event: One of the panel's events, spelt exactly.

    Returns:
        Rows whose shares sum to 1, or none if nobody with a score answered.

    Assumptions:
        A share is not influence: an expert who agrees with the rest moves the rate little.
        ``leave_one_out`` measures that.

    Source:
        The Wᵢ and Cᵢ of docs/methods.md, "Pooling".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.review import Settings
        >>> from surveys.methods.panel import Panel
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> codes = np.array([[2], [6]], dtype=np.uint8)  # Low and High
        >>> panel = Panel(("leak",), ("A", "B"), codes, np.array([3.0, 1.0]), SEVEN_POINT)
        >>> [(row["expert"], row["share"]) for row in expert_shares(panel, Settings(), "leak")]
        [('A', 0.75), ('B', 0.25)]
    """
    terms, method = working(panel, settings, event), settings.method
    codes = panel.codes[:, panel.events.index(event)]
    scores = settings.weigh(panel).scores
    total = scores[codes > 0].sum()
    rows = []
    for index in np.flatnonzero(codes).tolist():
        term = terms[codes[index] - 1]
        if term["weight"] is None or term["share"] is None:
            return []
        weight = float(scores[index] / total)
        share = method.pooling.expert_share(
            weight, term["weight"], term["share"], term["experts"], method.beta
        )
        rows.append(
            ExpertShare(
                expert=panel.experts[index],
                term=term["term"],
                score=float(scores[index]),
                weight=weight,
                share=share,
            )
        )
    return rows
