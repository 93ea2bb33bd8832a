"""Each result in a sentence, for the pages, the API, the report and the commands.

A headline states the worst thing that its result holds, and claims no more than was computed.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from likelypath.text import chain, counted, listing, percent, quote, scientific, with_odds
from riskmodels.methods.accidents import Findings, Query
from riskmodels.methods.firmness import CLOSE_CALL, ONE_ANSWER, UNSEEN_CAUSE
from riskmodels.methods.graphs import TIE
from riskmodels.methods.networks import Network

MOST_LIKELY = "Most likely path"
AT_POOLED_RATES = "That is at the panel's pooled rates; another panel could put another path first."
UNSEEN = "A cause that no path can show may matter more."
ON_PRIORITIES = "It rests on relative priorities, so it ranks causes and is no true probability."

Record = Mapping[str, Any]


@dataclass(frozen=True)
class Basis:
    """What a result's numbers are: per ``unit``, or only ``relative`` to each other.

    ``unreviewed`` counts the typed values that a rate replaced by a link that awaits review.
    """

    unit: str = ""
    relative: bool = False
    unreviewed: int = 0

    def amount(self, probability: float) -> str:
        if self.relative:
            return scientific(probability, 2)
        return f"{with_odds(probability)} {self.unit}".strip()

    def qualify(self, headline: str) -> str:
        if self.relative:
            headline += f" {ON_PRIORITIES}"
        if self.unreviewed:
            headline += f" Unreviewed links replace {counted(self.unreviewed, 'typed value')}."
        return headline


def risk_headline(top: str, probability: float, has_evidence: bool, basis: Basis) -> str:
    condition = " given the evidence" if has_evidence else ""
    if has_evidence:
        basis = replace(basis, unit="")
    return basis.qualify(f"The probability of {top}{condition} is {basis.amount(probability)}.")


def restriction(query: Query, network: Network) -> str:
    """What the search was held to, as words to follow "Most likely path"."""

    def label(name: str) -> str:
        return network.label(network.find(name, ""))

    text = f" from {label(query.source)}" if query.source else ""
    if query.via:
        text += f" through {listing([label(name) for name in query.via])}"
    if query.avoid:
        text += f" that avoids {listing([label(name) for name in query.avoid])}"
    return text


def paths_headline(findings: Findings, query: Query, basis: Basis, from_panel: bool) -> str:
    label, held_to = findings.network.label, restriction(query, findings.network)
    found = [outcome for outcome in findings.outcomes if outcome.paths]
    if not found:
        targets = [label(outcome.target) for outcome in findings.outcomes]
        return f"No route{held_to} was found to {listing(targets, 4, 'or')}."
    best = min(found, key=lambda outcome: outcome.paths[0].path.entropy)
    ranked = best.paths[0]
    least = min(outcome.optimum for outcome in findings.outcomes if outcome.optimum is not None)
    what = MOST_LIKELY if ranked.path.entropy <= least + TIE else "The colony's best path"
    if query.target:
        what += f" to {label(best.target)}"
    route = chain([label(name) for name in ranked.path.nodes])
    headline = f"{what}{held_to}: {route}, {basis.amount(ranked.path.probability)}."
    # A path that only goes on from this one, with a certain step, is no rival.
    others = (outcome.paths[0].path for outcome in found if outcome is not best)
    rivals = (path for path in others if not _overlap(path.nodes, ranked.path.nodes))
    if ranked.tied or any(path.entropy <= ranked.path.entropy + TIE for path in rivals):
        headline += " Another path ties with it."
    if findings.unseen:
        headline += f" {UNSEEN}"
    if from_panel:
        headline += f" {AT_POOLED_RATES}"
    return basis.qualify(headline)


def _overlap(first: Sequence[str], second: Sequence[str]) -> bool:
    return all(one == other for one, other in zip(first, second, strict=False))


def with_interval(value: str, ends: Record) -> str:
    if ends["low"] is None or ends["low"] == ends["high"]:
        return value
    low, high = scientific(ends["low"], 2), scientific(ends["high"], 2)
    return f"{value}, with a 90% interval of {low} to {high}"


def target_name(advice: Record, labels: Mapping[str, str]) -> str:
    return labels[advice["targets"][0]] if len(advice["targets"]) == 1 else "an accident"


def advice_headline(
    advice: Record, labels: Mapping[str, str], exact: bool, basis: Basis, source: str
) -> str:
    what = target_name(advice, labels)
    if not exact:
        what = f"the best path from {source} to {what}" if source else f"the best path to {what}"
    amount = with_interval(basis.amount(advice["probability"]), advice)
    headline = basis.qualify(f"The probability of {what} is {amount}.")
    annual = advice["tolerability"]
    if annual and annual["region"] == "intolerable":
        headline += " The annual fatality risk is above the tolerable limit."
    elif annual and annual["worst_region"] == "intolerable":
        headline += " The annual fatality risk may be above the tolerable limit."
    elif annual and annual["unaccounted"]:
        headline += " The annual fatality risk leaves out cases that no consequence covers."
    return headline


def verdict(annual: Record) -> str:
    """The worst region that the risk's interval reaches comes first."""
    region = annual["region"]
    reaches_limit = annual["high"] is not None and annual["high"] > annual["limit"]
    if region == "intolerable":
        return "Intolerable"
    if reaches_limit:
        return "Not settled: it may be intolerable"
    if annual.get("unaccounted"):
        return "Not settled: some cases have no consequence"
    if region == "negligible" and annual["settled"]:
        return "Negligible"
    return "Tolerable, if as low as reasonably practicable"


def cause_name(events: Sequence[str], labels: Mapping[str, str]) -> str:
    return " with ".join(quote(labels[name], 200) for name in events) or "A certain event"


def story(advice: Record, labels: Mapping[str, str], best: Sequence[str], source: str) -> str:
    """Whether one cause stands out, or "" if that was not tested.

    ``best`` is the best path, and ``source`` the label of the one source that was searched, if any.
    """
    if not advice["causes"]:
        return ""
    leader, target = advice["causes"][0], target_name(advice, labels)
    if source:
        target += f" from {source}"
    name = cause_name(leader["events"], labels)
    # Rounded down, so that a share just short of a clear win is not shown as one.
    share = percent(math.floor(round(100 * leader["share"], 9)) / 100)
    routes = f", over {leader['paths']} routes" if leader["paths"] > 1 else ""
    if advice["clear_winner"]:
        text = (
            f"{name} is the most likely cause of {target}: it comes first in {share} of the draws "
            f"of the panel{routes}."
        )
    elif advice["doubt"]:
        why = {
            UNSEEN_CAUSE: UNSEEN,
            ONE_ANSWER: "That rests on one expert's answer.",
            CLOSE_CALL: "But another is closer to it than the scale's terms can tell apart.",
        }
        text = (
            f"No one cause of {target} is clearly the most likely. {name} comes first in {share} "
            f"of the draws of the panel{routes}. {why[advice['doubt']]}"
        )
    else:
        text = (
            f"No one cause of {target} is clearly the most likely. {name} comes first most often, "
            f"but in only {share} of the draws of the panel{routes}."
        )
    paths = advice["stability"]
    first = next((path for path in paths if tuple(path["nodes"]) == tuple(best)), None)
    if first is None:
        return text
    equals = (p for p in paths if math.isclose(p["probability"], first["probability"], rel_tol=TIE))
    firsts = {path["cause"] for path in equals}
    if leader["events"] not in firsts:
        place = "first" if len(firsts) == 1 else "joint first"
        own = next(cause for cause in advice["causes"] if cause["events"] == first["cause"])
        text += (
            f" {cause_name(own['events'], labels)} is {place} at the pooled rates, and first in "
            f"{percent(own['share'])} of the draws."
        )
    return text


def scenarios_headline(columns: Sequence[Record], exact: bool, basis: Basis) -> str:
    """The greatest rise in any outcome. The first column is the model as it is."""
    rises = []
    for column in columns[1:]:
        for before, after in zip(columns[0]["outcomes"], column["outcomes"], strict=True):
            if after["probability"] > before["probability"] * (1 + TIE):
                rises.append(_Rise(column["name"], after["label"], before, after))
    if not rises:
        what = "any outcome" if exact else "the best path to any outcome"
        return basis.qualify(f"No scenario raises {what}.")
    worst = max(rises, key=_Rise.order)
    what = worst.outcome if exact else f"the best path to {worst.outcome}"
    before, after = (scientific(end["probability"], 2) for end in (worst.before, worst.after))
    size = ""
    if worst.factor < 2:
        size = f"by {percent(worst.factor - 1)}, "
    elif worst.factor < math.inf:
        size = f"{float(f'{worst.factor:.2g}'):,g}-fold, "
    amounts = f"from {before} to {after} {basis.unit}".strip()
    headline = f"{worst.scenario} raises {what} most: {size}{amounts}."
    alike = (rise for rise in rises if rise.scenario == worst.scenario and rise is not worst)
    if others := sorted(rise.outcome for rise in alike if rise.order()[0] == worst.order()[0]):
        headline += f" It raises {listing(others, 4)} as much."
    return basis.qualify(headline)


@dataclass(frozen=True)
class _Rise:
    scenario: str
    outcome: str
    before: Record
    after: Record

    @property
    def factor(self) -> float:
        before = self.before["probability"]
        return self.after["probability"] / before if before else math.inf

    def order(self) -> tuple[float, float, str, str]:
        """Of outcomes that rise alike, as all do with the top event, the likeliest is named."""
        return float(f"{self.factor:.9g}"), self.after["probability"], self.outcome, self.scenario
