"""Results as an analysis stores them. These functions run in its child process."""

from collections.abc import Mapping
from typing import Any

from likelypath.text import listing, one_in, scientific
from riskmodels.files.storage import load_model
from riskmodels.methods.accidents import Findings, Outcome, Query, Report, find_accident_paths


def analyse_paths(
    content: bytes, rates: Mapping[str, float] | None, settings: dict[str, Any], report: Report
) -> tuple[str, dict[str, Any]]:
    """The headline and the result."""
    report(0.05, "Reading the model")
    findings = find_accident_paths(load_model(content), rates, Query(**settings), report)
    network = findings.network
    outcomes = [_outcome(outcome) for outcome in findings.outcomes]
    whole = network.is_drawable
    names = set(network.ids) if whole else {outcome.target for outcome in findings.outcomes}
    names.update(n for outcome in findings.outcomes for r in outcome.paths for n in r.path.nodes)
    result = {
        "outcomes": outcomes,
        "nodes": {name: [network.label(name), network.node(name).role] for name in sorted(names)},
        "edges": [edge for edge in network.edges() if edge[2] > 0] if whole else None,
        "sources": listing([network.label(name) for name in findings.sources], 4, "or"),
        "warnings": findings.warnings,
    }
    return _headline(findings), result


def _outcome(outcome: Outcome) -> dict[str, Any]:
    paths = [
        {
            "nodes": ranked.path.nodes,
            "steps": ranked.path.steps,
            "entropy": ranked.path.entropy,
            "probability": ranked.path.probability,
            "rank": ranked.rank,
            "tied": ranked.tied,
        }
        for ranked in outcome.paths
    ]
    return vars(outcome) | {"paths": paths, "gap": outcome.gap}


def chain(labels: list[str], most: int = 7) -> str:
    return " → ".join(labels if len(labels) <= most else [*labels[: most - 3], "…", *labels[-2:]])


def with_odds(probability: float) -> str:
    odds = one_in(probability)
    return scientific(probability, 2) + (odds and f" ({odds})")


def _headline(findings: Findings) -> str:
    label = findings.network.label
    best = [outcome.paths[0] for outcome in findings.outcomes if outcome.paths]
    if not best:
        targets = [label(outcome.target) for outcome in findings.outcomes]
        return f"No route was found to {listing(targets, 4, 'or')}."
    ranked = min(best, key=lambda ranked: ranked.path.entropy)
    route = chain([label(name) for name in ranked.path.nodes])
    tie = " Another path ties with it." if ranked.tied else ""
    return f"Most likely path: {route}, {with_odds(ranked.path.probability)}.{tie}"
