"""Results as an analysis stores them, each with a headline. These run in its child process."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from likelypath.errors import InputError
from likelypath.text import chain, listing, with_odds
from riskmodels.files.storage import load_model
from riskmodels.methods.accidents import (
    Findings,
    Query,
    Report,
    describe_nodes,
    find_accident_paths,
)
from riskmodels.methods.centrality import measure_centrality
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.trees import Tree

Result = tuple[str, dict[str, Any]]

# A larger network's centrality takes long, and would make the stored result huge.
_MOST_MEASURED = 2_000


@dataclass(frozen=True)
class Inputs:
    """``panel`` and ``rate_settings`` are those of the rate set, as it stores them."""

    model: bytes
    settings: dict[str, Any]
    rates: Mapping[str, float] | None = None
    panel: bytes | None = None
    rate_settings: dict[str, Any] | None = None


def analyse_risk(inputs: Inputs, report: Report) -> Result:
    tree = load_model(inputs.model)
    if not isinstance(tree, Tree):
        raise InputError("The model is a network, which has no gates. Find its accident paths.")
    given, cut_sets = inputs.settings.get("given", ()), inputs.settings.get("cut_sets", 10)
    wanted = cut_sets if cut_sets and (tree.is_coherent or "cut_sets" in inputs.settings) else None
    risk = analyse_tree(tree, inputs.rates, given, wanted, report=report)
    condition = " given the evidence" if given else ""
    top = tree.events[tree.top].name
    return f"The probability of {top}{condition} is {with_odds(risk.probability)}.", asdict(risk)


def analyse_paths(inputs: Inputs, report: Report) -> Result:
    report(0.05, "Reading the model")
    findings = find_accident_paths(
        load_model(inputs.model), inputs.rates, Query(**inputs.settings), report
    )
    network = findings.network
    result = store_findings(findings)
    if len(network.ids) <= _MOST_MEASURED:
        report(0.95, "Measuring centrality")
        result["centrality"] = asdict(measure_centrality(network))
        result["nodes"] = describe_nodes(network, network.ids)
    return paths_headline(findings), result


def store_findings(findings: Findings) -> dict[str, Any]:
    network = findings.network
    names = set(network.ids) if network.is_drawable else {o.target for o in findings.outcomes}
    names.update(n for outcome in findings.outcomes for r in outcome.paths for n in r.path.nodes)
    return {
        "outcomes": [
            vars(o) | {"paths": [r.to_json() for r in o.paths], "gap": o.gap, "shares": o.shares}
            for o in findings.outcomes
        ],
        "nodes": describe_nodes(network, sorted(names)),
        "edges": [edge for edge in network.edges() if edge[2] > 0] if network.is_drawable else None,
        "sources": listing([network.label(name) for name in findings.sources], 4, "or"),
        "warnings": findings.warnings,
    }


def paths_headline(findings: Findings) -> str:
    label = findings.network.label
    found = [outcome for outcome in findings.outcomes if outcome.paths]
    if not found:
        targets = [label(outcome.target) for outcome in findings.outcomes]
        return f"No route was found to {listing(targets, 4, 'or')}."
    best = min(found, key=lambda outcome: outcome.paths[0].path.entropy)
    ranked = best.paths[0]
    route = chain([label(name) for name in ranked.path.nodes])
    what = "The colony's best path" if best.gap else "Most likely path"
    tie = " Another path ties with it." if ranked.tied else ""
    return f"{what}: {route}, {with_odds(ranked.path.probability)}.{tie}"
