"""The sentence that leads a tree's analysis."""

import math
from dataclasses import replace

from likelypath.text import counted, listing, scientific
from riskmodels.analyses.basis import Basis
from riskmodels.methods.risk.records import RiskRecord
from riskmodels.methods.trees import Tree
from surveys.methods.quantities import PROBABILITY


def risk_headline(result: RiskRecord, tree: Tree, has_evidence: bool, basis: Basis) -> str:
    target, value = result["target"], result["value"]
    if target is None:
        headline = _without_a_top(result, tree, basis)
    elif value is None:
        sets = counted(result["cut_sets"]["count"] if result["cut_sets"] else 0, "minimal cut set")
        return f"Numbers are missing, so {tree.label(target)} has no result yet. It has {sets}."
    else:
        basis = replace(
            basis, quantity=result["quantity"] or PROBABILITY, averaged=result["averaged"]
        )
        if has_evidence or target in (*tree.barriers, *tree.preventive_barriers):
            basis = replace(basis, unit="")
        condition = " given the evidence" if has_evidence else ""
        if result["mission_hours"] and not result["averaged"] and target in result["timelines"]:
            condition += f" after {result['mission_hours']:,g} hours"
        amount = basis.amount(value)
        if (spread := result["uncertainty"]) and spread["low"] != spread["high"]:
            low, high = scientific(spread["low"], 2), scientific(spread["high"], 2)
            amount += f", with a 90% interval of {low} to {high}"
        headline = f"The {basis.noun} of {tree.label(target)}{condition} is {amount}."
    return basis.qualify(headline + against_targets(result, tree))


def _without_a_top(result: RiskRecord, tree: Tree, basis: Basis) -> str:
    names = {name for own in result["sequences"].values() for name in own}
    starts = listing([tree.label(name) for name in tree.tops], 3)
    text = f"{counted(len(names), 'consequence')} can follow {starts}."
    if not result["frequencies"] and len(tree.tops) == 1:
        return f"{text} It has no frequency, so each probability is given that it occurs."
    return f"{text} There is no one top event, so each has a result of its own."


def against_targets(result: RiskRecord, tree: Tree) -> str:
    """The outcome that misses its target by most; or else one whose interval reaches past it."""
    targeted = [table for table in result["layers"] if table["reduction"] is not None]
    worst = max(targeted, key=lambda table: table["reduction"] or 0, default=None)
    if worst and (worst["reduction"] or 0) > 1 + 1e-9:
        factor = reduction_in_words(worst["reduction"] or 0)
        text = f" {tree.label(worst['outcome'])} is {factor} times as frequent as its target."
        missed = [t for t in targeted if t is not worst and (t["reduction"] or 0) > 1 + 1e-9]
        if others := [tree.label(table["outcome"]) for table in missed]:
            text += f" The target is missed for {listing(others, 3)} too."
        return text
    for table in targeted:
        spread = result["uncertainties"].get(table["outcome"])
        if spread and spread["high"] > (table["target"] or 0):
            return f" {tree.label(table['outcome'])} has an interval that passes its target."
    return ""


def reduction_in_words(factor: float) -> str:
    """Rounded up, so that a reduction by this factor is enough."""
    step = 10.0 ** (math.floor(math.log10(factor)) - 2)
    return f"{math.ceil(round(factor / step, 6)) * step:,.10g}"
