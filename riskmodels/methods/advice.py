"""How sure the answer is, and what to fix first."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from elicitation.methods.review import Settings
from likelypath.errors import InputError
from likelypath.text import Names, listing, quote
from riskmodels.methods import fixes
from riskmodels.methods.accidents import Findings, Model, Query, Report, find_accident_paths
from riskmodels.methods.fixes import Measure
from riskmodels.methods.outcomes import NetworkCases, TreeCases
from riskmodels.methods.tolerability import Tolerability
from riskmodels.methods.trees import CONSEQUENCE, Tree
from riskmodels.methods.uncertainty import CLEAR, Spread, Uncertainty, propagate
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

    warnings, spread = list(findings.warnings), None
    if panel and panel.experts and (cases.rows >= 0).any():
        settings = settings or Settings()
        settings = replace(
            settings, resamples=RESAMPLES if settings.resamples is None else settings.resamples
        )
        leading = [path.nodes for path in ranked[:3]]
        spread = propagate(cases, network, sources, targets, panel, settings, leading, report)
        if len(panel.experts) == 1:
            warnings.append(
                "One expert gives the same draw every time, so the intervals say nothing."
            )
    report(0.75, "Searching for what to fix")
    advice = {
        "targets": targets,
        "probability": probability,
        **_interval(spread.target if spread else None),
        "share_above": spread.target.share_above(probability) if spread else None,
        "outcomes": [
            {
                "id": name,
                "probability": value,
                **_interval(spread.outcomes.get(name) if spread else None),
            }
            for name, value in outcomes.items()
        ],
        "stability": [asdict(contender) for contender in spread.contenders] if spread else [],
        "clear_winner": spread.contenders[0].share >= CLEAR
        if spread and spread.contenders
        else None,
        "questions": [{"question": q, "share": s} for q, s in spread.questions.items()]
        if spread
        else [],
        **_fixes(tree, cases, findings, targets, request),
        "tolerability": _tolerability(tree, request.tolerability, outcomes, spread),
        "warnings": warnings,
    }
    return advice, findings


def _interval(spread: Spread | None) -> dict[str, float | None]:
    return dict(zip(("low", "high"), spread.interval if spread else (None, None), strict=True))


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
            key=lambda s: (s["window"] or 0, -round(s["share"], 12)),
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
        "share": before and removed / before,
    }


def _tree_singles(tree: Tree, cases: TreeCases, target: str) -> list[Record]:
    """Barriers cannot lower the top event, so then they are set against the worst consequence."""
    causes = set(tree.below([tree.top]))
    failures = {c.id: len(c.inputs) - len(c.holding) for c in tree.of_kind(CONSEQUENCE)}
    worst = (
        max(failures, key=failures.__getitem__, default=target) if target == tree.top else target
    )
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


def _tolerability(
    tree: Tree | None,
    wanted: Tolerability | None,
    outcomes: dict[str, float],
    spread: Uncertainty | None,
) -> Record | None:
    if wanted is None:
        return None
    if tree is None:
        raise InputError(
            "A path understates an accident's probability, so tolerability needs a tree."
        )
    names = Names(outcomes)
    if unknown := [quote(name) for name in wanted.fatalities if not names.find(name)]:
        raise InputError(
            f"{listing(unknown)} is no consequence or top event. Correct the fatalities."
        )
    wanted = replace(
        wanted, fatalities={names.find(n) or n: p for n, p in wanted.fatalities.items()}
    )
    if wanted.fatalities.get(tree.top) and sum(map(bool, wanted.fatalities.values())) > 1:
        raise InputError(
            "The consequences are part of the top event, so its deaths would count twice. Give "
            "fatalities for the one or for the others."
        )
    risk = float(wanted.risk(outcomes))
    found: Record = {"risk": risk, "low": None, "high": None, "share_intolerable": None}
    if spread:
        drawn = Spread(
            wanted.risk({name: s.values for name, s in spread.outcomes.items()}),
            spread.target.weights,
        )
        found |= _interval(drawn)
        found["share_intolerable"] = drawn.share_above(wanted.limit)
    ends = (risk, risk) if found["low"] is None else (found["low"], found["high"])
    return found | {
        "region": wanted.region(risk),
        "settled": wanted.region(ends[0]) == wanted.region(ends[1]),
        "limit": wanted.limit,
        "negligible": wanted.negligible,
        **asdict(wanted.exposure),
        "outcomes": [
            {
                "id": name,
                "annual": float(wanted.annual(outcomes[name])),
                "fatality": p,
                "risk": float(wanted.annual(outcomes[name]) * p),
            }
            for name, p in wanted.fatalities.items()
        ],
    }
