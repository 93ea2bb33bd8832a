"""How sure the answer is, and what to fix first."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from elicitation.methods.resampling import check_draws
from elicitation.methods.review import Settings
from likelypath.errors import InputError
from likelypath.text import Names, listing, quote
from riskmodels.methods import fixes
from riskmodels.methods.accidents import Findings, Model, Query, Report, find_accident_paths
from riskmodels.methods.evaluating import Evaluator
from riskmodels.methods.firmness import allow_for_rivals, describe_firmness, qualify_firmness
from riskmodels.methods.fixes import Measure
from riskmodels.methods.outcomes import NetworkCases, TreeCases, rate_keys
from riskmodels.methods.sequences import find_gaps
from riskmodels.methods.tolerability import NEEDS_A_TREE, Tolerability, for_tree, place_risk
from riskmodels.methods.trees import CONSEQUENCE, Tree, assign_probabilities
from riskmodels.methods.uncertainty import (
    MOST_PATHS,
    panel_behind,
    propagate,
)
from surveys.methods.panel import Panel

RESAMPLES = 10_000

Record = dict[str, Any]


@dataclass(frozen=True)
class Request:
    """``fix`` events are chosen for removal. With a ``budget``, so are ``measures`` within it."""

    source: str | None = None
    target: str | None = None
    gate_rule: str = "conditional"
    fix: int = 1
    measures: Mapping[str, Measure] = field(default_factory=dict)
    budget: float | None = None
    tolerability: Tolerability | None = None

    def __post_init__(self) -> None:
        if self.fix < 0 or not (self.budget or 0) >= 0:
            raise InputError("The number of events to fix, and the budget, cannot be below 0.")


def advise(
    model: Model,
    rates: Mapping[str, float] | None,
    request: Request,
    panel: Panel | None = None,
    settings: Settings | None = None,
    report: Report = lambda share, step: None,
) -> tuple[Record, Findings]:
    """The advice, fit for JSON, and the paths. docs/researcher.md describes the keys.

    ``rates`` must be those that ``panel`` gives under ``settings``. Without a panel there are no
    intervals. A plain network has no exact probability, so its best path's stands in.
    """
    tree = model if isinstance(model, Tree) else None
    wanted, warnings, unaccounted = request.tolerability, list[str](), 0.0
    if wanted and tree is None:
        raise InputError(NEEDS_A_TREE)
    if wanted and tree:
        gaps = find_gaps(tree, assign_probabilities(tree, rates)[0])
        wanted, warnings = for_tree(wanted, tree, gaps)
        unaccounted = 0.0 if wanted.fatalities.get(tree.top) else gaps.probability
    query = Query(
        request.source, request.target or (tree.top if tree else None), gate_rule=request.gate_rule
    )
    findings = find_accident_paths(model, rates, query, lambda share, step: report(share / 5, step))
    network, sources = findings.network, findings.sources
    targets = [outcome.target for outcome in findings.outcomes]
    ranked = sorted(
        (r.path for o in findings.outcomes for r in o.paths),
        key=lambda path: round(path.entropy, 9),
    )
    settings, keys = settings or Settings(), rate_keys(model, rates)
    if settings.resamples is None:
        settings = replace(settings, resamples=RESAMPLES)
    if panel:
        check_draws(settings.resamples or 0, settings.seed)
        panel = panel_behind(panel, settings, set(keys.values()))
    questions = panel.events if panel else ()
    cases: TreeCases | NetworkCases
    if tree:
        cases = TreeCases(tree, rates, questions, targets[0], request.gate_rule)
        values = cases.diagram.evaluate(cases.base)
        outcomes = {name: float(values[root]) for name, root in cases.roots.items()}
        probability = outcomes[targets[0]]
    else:
        cases = NetworkCases(network, rates, questions)
        ends = (
            find_accident_paths(network, None, Query(request.source, top=1)).outcomes
            if request.target and network.targets
            else findings.outcomes
        )
        outcomes = {o.target: o.paths[0].path.probability if o.paths else 0.0 for o in ends}
        probability = ranked[0].probability if ranked else 0.0

    warnings += findings.warnings
    uncertainty = None
    if panel and len(panel.experts) == 1:
        warnings.append("Only one expert is behind these rates, so there are no intervals.")
    elif panel and panel.experts:
        likeliest = [] if tree else sorted(outcomes, key=lambda name: (-outcomes[name], name))
        evaluator = Evaluator(cases, network, sources, targets, likeliest[:MOST_PATHS])
        leading = [path.nodes for path in ranked[:3]]
        uncertainty = propagate(evaluator, panel, settings, leading, report)
    how_sure = describe_firmness(probability, outcomes, uncertainty)
    if uncertainty:
        warnings += qualify_firmness(how_sure, uncertainty, keys, bool(findings.unseen))
    if uncertainty and tree is None:
        allow_for_rivals(how_sure, uncertainty)
    if isinstance(cases, TreeCases) and request.budget is not None:
        warnings += _passed_over(cases, targets[0], request.measures)
    report(0.75, "Searching for what to fix")
    advice = {
        "targets": targets,
        "probability": probability,
        "experts": len(panel.experts) if panel else 0,
        **how_sure,
        **_fixes(tree, cases, findings, targets, request),
        "tolerability": place_risk(wanted, outcomes, uncertainty, unaccounted) if wanted else None,
        "warnings": warnings,
    }
    return advice, findings


def candidates(model: Model) -> list[str]:
    """The events that can be fixed. In a network: those with a question, or else all plain ones."""
    if isinstance(model, Tree):
        return [event.id for event in model.of_kind("basic")]
    ends = {*model.sources, *model.targets}
    plain = [name for name in model.ids if name not in ends]
    return [name for name in plain if model.node(name).question] or plain


def _known(measures: Mapping[str, Measure], names: Sequence[str]) -> dict[str, Measure]:
    known = Names(names)
    if unknown := [quote(name) for name in measures if not known.find(name)]:
        raise InputError(
            f"There are costs for {listing(unknown)}, which cannot be fixed here. Remove them."
        )
    return {known.find(name) or name: measure for name, measure in measures.items()}


def _passed_over(cases: TreeCases, target: str, measures: Mapping[str, Measure]) -> list[str]:
    """A plan lowers the target alone, so it never buys a better barrier for the top event."""
    events, bearing = cases.tree.events, cases.diagram.support(cases.roots[target])
    costed = _known(measures, candidates(cases.tree))
    others = [quote(events[name].name) for name in sorted(costed) if name not in bearing]
    if not others:
        return []
    return [
        f"The plan lowers {events[cases.events.get(target, target)].name}, and so passes over "
        f"{listing(others)}, which cannot affect it. A barrier may still save more lives: choose "
        "a consequence as the target to plan for that."
    ]


def _fixes(
    tree: Tree | None,
    cases: TreeCases | NetworkCases,
    findings: Findings,
    targets: list[str],
    request: Request,
) -> Record:
    network, sources = findings.network, findings.sources
    names = [
        name for name in candidates(tree or network) if tree or name not in (*sources, *targets)
    ]
    removals = dict.fromkeys(names, Measure())

    def choose(measures: Mapping[str, Measure], budget: float) -> Record:
        if isinstance(cases, TreeCases):
            return asdict(
                fixes.fix_tree(cases.diagram, cases.roots[targets[0]], cases.base, measures, budget)
            )
        return asdict(fixes.fix_network(network, sources, targets, measures, budget))

    if tree and isinstance(cases, TreeCases):
        singles = _tree_singles(tree, cases, targets[0])
    else:
        remaining = fixes.RemainingPath(network, sources, targets, removals)
        before, on_path = remaining.find(())
        after = {name: remaining.find((name,))[0] for name in on_path}
        singles = [_single(n, None, network.window(n), before, before - after[n]) for n in on_path]
    return {
        "fix": choose(removals, request.fix),
        "plan": None
        if request.budget is None
        else choose(_known(request.measures, names), request.budget),
        "singles": sorted(
            (s for s in singles if s["removed"] > 0),
            key=lambda s: (s["window"] or 0, -round(s["share"], 12), s["event"]),
        ),
    }


def _single(
    event: str, outcome: str | None, window: int | None, before: float, removed: float
) -> Record:
    return {
        "event": event,
        "outcome": outcome,
        "window": window,
        "removed": removed,
        "share": before and min(removed / before, 1),
    }


def _tree_singles(tree: Tree, cases: TreeCases, target: str) -> list[Record]:
    """Barriers cannot lower the top event, so then they are set against the worst consequence."""
    causes = set(tree.below([tree.top]))
    worst = target
    if target == tree.top and (consequences := tree.of_kind(CONSEQUENCE)):
        values = cases.diagram.evaluate(cases.base)
        failures = {c.id: len(c.inputs) - len(c.holding) for c in consequences}
        worst = max(failures, key=lambda name: (failures[name], values[cases.roots[name]], name))
    singles = []
    for window, outcome in ((1, target), (2, worst)):
        root = cases.roots[outcome]
        before = float(cases.diagram.evaluate(cases.base)[root])
        removed = (cases.base * cases.diagram.conditionals(root, cases.base).difference).tolist()
        pairs = zip(cases.diagram.events, removed, strict=True)
        singles += [
            _single(n, outcome, window, before, gain)
            for n, gain in pairs
            if (n in causes) == (window == 1)
        ]
    return singles
