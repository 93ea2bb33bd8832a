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
    """For each term: who chose it, their weight, and its share of the pooled opinion."""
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
    """For each expert who answered: their term, score, weight and share of the pooled opinion."""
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
