"""Results as an analysis stores them, each with a headline. These run in its child process."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from elicitation.methods.origins import Origin, rates_of
from likelypath.errors import InputError
from likelypath.text import listing
from riskmodels.files import headlines
from riskmodels.files.storage import load_draft
from riskmodels.methods.accidents import (
    Findings,
    Model,
    Query,
    Report,
    describe_nodes,
    find_accident_paths,
)
from riskmodels.methods.centrality import measure_centrality
from riskmodels.methods.drafts import Draft
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.links import review_warnings
from riskmodels.methods.mapping import lay_out
from riskmodels.methods.networks import Network
from riskmodels.methods.origins import (
    model_origins,
    origins_json,
    rests_on_panel,
    rests_on_priorities,
)
from riskmodels.methods.trees import Tree

Result = tuple[str, dict[str, Any]]

# A larger network's centrality takes long, and would make the stored result huge.
_MOST_MEASURED = 2_000


@dataclass(frozen=True)
class Inputs:
    """``of_rates``, ``panel`` and ``rate_settings`` are the rate set's, the last two as stored."""

    content: bytes
    settings: dict[str, Any]
    unit: str = ""
    of_rates: Mapping[str, Origin] | None = None
    panel: bytes | None = None
    rate_settings: dict[str, Any] | None = None

    @cached_property
    def _stored(self) -> Draft | Network:
        return load_draft(self.content)

    @cached_property
    def model(self) -> Model:
        return self._stored.tree() if isinstance(self._stored, Draft) else self._stored

    @property
    def rates(self) -> dict[str, float] | None:
        return None if self.of_rates is None else rates_of(self.of_rates)

    @cached_property
    def origins(self) -> dict[str, Origin]:
        return model_origins(self.model, self.of_rates or {})

    @property
    def basis(self) -> headlines.Basis:
        waiting = self._stored.to_review if isinstance(self._stored, Draft) else ()
        unreviewed = sum(bool(self.origins[n].replaced) for n in waiting if n in self.origins)
        return headlines.Basis(self.unit, rests_on_priorities(self.origins), unreviewed)

    def complete(self, result: dict[str, Any]) -> dict[str, Any]:
        """``result`` with what every kind has: the origins, and warnings about the links."""
        unreviewed = review_warnings(self._stored) if isinstance(self._stored, Draft) else []
        return result | {
            "origins": origins_json(self.origins),
            "warnings": [*unreviewed, *result["warnings"]],
        }


def analyse_risk(inputs: Inputs, report: Report) -> Result:
    tree = inputs.model
    if not isinstance(tree, Tree):
        raise InputError("The model is a network, which has no gates. Find its accident paths.")
    given, cut_sets = inputs.settings.get("given", ()), inputs.settings.get("cut_sets", 10)
    wanted = cut_sets if cut_sets and (tree.is_coherent or "cut_sets" in inputs.settings) else None
    risk = analyse_tree(tree, inputs.rates, given, wanted, report=report)
    top = tree.events[tree.top].name
    headline = headlines.risk_headline(top, risk.probability, bool(given), inputs.basis)
    return headline, inputs.complete(asdict(risk))


def analyse_paths(inputs: Inputs, report: Report) -> Result:
    report(0.05, "Reading the model")
    query = Query(**inputs.settings)
    findings = find_accident_paths(inputs.model, inputs.rates, query, report)
    network = findings.network
    result = store_findings(findings)
    if len(network.ids) <= _MOST_MEASURED:
        report(0.95, "Measuring centrality")
        result["centrality"] = asdict(measure_centrality(network))
        result["nodes"] = describe_nodes(network, network.ids)
    result["unseen"] = findings.unseen
    result["held_to"] = headlines.restriction(query, network)
    if isinstance(inputs.model, Tree):
        behind = lay_out(inputs.model).events
        result["repeats"] = {node: event for node, event in behind.items() if node != event}
    from_panel = rests_on_panel(inputs.origins)
    headline = headlines.paths_headline(findings, query, inputs.basis, from_panel)
    return headline, inputs.complete(result)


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
