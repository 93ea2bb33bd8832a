"""How firm a result is."""

from collections.abc import Mapping

from elicitation.methods.intervals import JACKKNIFE
from likelypath.text import listing
from riskmodels.methods.advice.records import (
    CauseRecord,
    ContenderRecord,
    Ends,
    Firmness,
    OutcomeRecord,
    QuestionShare,
)
from riskmodels.methods.advice.uncertainty import CLEAR, Contender, Interval, Uncertainty
from riskmodels.methods.networks.graphs import TIE
from surveys.methods.panel import Floats

# Why the leading cause is no clear winner, however many draws it wins.
UNSEEN_CAUSE, ONE_ANSWER, CLOSE_CALL = "unseen cause", "one answer", "close call"


def ends_of(interval: Interval) -> Ends:
    low, high = interval or (None, None)
    return Ends(low=low, high=high)


def describe_firmness(
    probability: float, outcomes: Mapping[str, float], uncertainty: Uncertainty | None
) -> Firmness:
    listed = [
        OutcomeRecord(id=name, probability=p, low=None, high=None) for name, p in outcomes.items()
    ]
    if uncertainty is None:
        return Firmness(
            low=None,
            high=None,
            intervals=None,
            share_above=None,
            clear_winner=None,
            doubt=None,
            outcomes=listed,
            stability=[],
            causes=[],
            questions=[],
            answered_once=[],
        )
    jackknife, cases, causes = uncertainty.jackknife, uncertainty.cases, uncertainty.causes
    for outcome in listed:
        if outcome["id"] in cases.outcomes:
            ends = ends_of(jackknife.interval(cases.outcomes[outcome["id"]]))
            outcome["low"], outcome["high"] = ends["low"], ends["high"]
    return {
        **ends_of(jackknife.interval(cases.target)),
        "intervals": JACKKNIFE.name,
        "share_above": uncertainty.share_above(uncertainty.draws.target, probability),
        "clear_winner": round(causes[0].share, 12) >= CLEAR if causes else None,
        "doubt": None,
        "answered_once": uncertainty.answered_once,
        "outcomes": listed,
        "stability": [_record_of(contender) for contender in uncertainty.contenders],
        "causes": [CauseRecord(events=c.events, share=c.share, paths=c.paths) for c in causes],
        "questions": [QuestionShare(question=q, share=s) for q, s in uncertainty.questions.items()],
    }


def _record_of(path: Contender) -> ContenderRecord:
    return ContenderRecord(
        nodes=path.nodes,
        share=path.share,
        probability=path.probability,
        cause=path.cause,
        low=path.low,
        high=path.high,
    )


def qualify_firmness(
    how_sure: Firmness, uncertainty: Uncertainty, questions: Mapping[str, str], unseen: bool
) -> list[str]:
    """Withdraw a clear win that the draws cannot vouch for. Gives warnings.

    ``questions`` are those of the model's events, and ``unseen`` says that a cause has no path.
    """
    if uncertainty.causes:
        behind = {questions.get(event) for event in uncertainty.causes[0].events}
        if unseen:
            how_sure["doubt"] = UNSEEN_CAUSE
        elif behind.intersection(uncertainty.answered_once):
            how_sure["doubt"] = ONE_ANSWER
        elif how_sure["clear_winner"] and uncertainty.within_reach - {uncertainty.causes[0].events}:
            how_sure["doubt"] = CLOSE_CALL
        if how_sure["doubt"]:
            how_sure["clear_winner"] = False
    if not uncertainty.answered_once:
        return []
    return [
        f"Only one expert answered {listing(uncertainty.answered_once)}. The intervals and the "
        "draws cannot show how far others would differ there."
    ]


def allow_for_rivals(how_sure: Firmness, uncertainty: Uncertainty) -> None:
    """Where a typed path is the best, leaving out one expert may never let a rival take over.

    The best path is no less likely than any rival, so its interval reaches as far as theirs.
    """
    rivals = [path for path in uncertainty.contenders if path.high is not None]
    _reach_rivals(how_sure, rivals, uncertainty.draws.target)
    for outcome in how_sure["outcomes"]:
        if outcome["id"] in uncertainty.draws.outcomes:
            own = [path for path in rivals if path.nodes[-1] == outcome["id"]]
            _reach_rivals(outcome, own, uncertainty.draws.outcomes[outcome["id"]])


def _reach_rivals(subject: Ends, paths: list[Contender], drawn: Floats) -> None:
    best = max(paths, key=lambda path: path.probability, default=None)
    is_typed = best.low == best.high if best else subject["low"] == subject["high"]
    if subject["high"] is not None and is_typed:
        highest = max((path.high or 0 for path in paths), default=float(drawn.max()))
        if highest > subject["high"] * (1 + TIE):
            subject["high"] = highest
