"""Stored advice in words and labels, for its page and for the report."""

import math
from typing import Any

from elicitation.methods.intervals import INTERVAL_KINDS, PERCENTILE
from elicitation.methods.origins import Origin
from likelypath.text import chain, power_of_ten
from likelypath.views.charts import Dot, log_chart
from riskmodels.files import headlines
from riskmodels.files.advice import FIX, NO_UNIT
from riskmodels.methods.uncertainty import CLEAR, MOST_PATHS
from riskmodels.models import Analysis
from riskmodels.services import readings

_ROWS = 8
_TICKED = 5


def _scale(annual: dict[str, Any]) -> dict[str, Any]:
    """The annual risk on a logarithmic axis, between the criteria."""
    values = [annual[key] for key in ("risk", "low", "high", "limit", "negligible") if annual[key]]
    first, last = (
        math.floor(math.log10(min(values)) - 0.9),
        min(math.ceil(math.log10(max(values)) + 0.9), 0),
    )

    def x(value: float | None) -> float:
        return (
            round(4 + 92 * min((math.log10(value) - first) / (last - first), 1), 2) if value else 0
        )

    bounds = [0, x(annual["negligible"]), x(annual["limit"]), 100]
    return {
        **{key: x(annual[key]) for key in ("risk", "low", "high")},
        "bands": [
            (name, a, round(b - a, 2))
            for name, a, b in zip(
                ("negligible", "tolerable", "intolerable"), bounds, bounds[1:], strict=False
            )
        ],
        "ticks": [
            (power_of_ten(e), x(10.0**e))
            for e in range(first, last + 1, math.ceil((last - first + 1) / 8))
        ],
    }


def _annual(result: dict[str, Any], basis: headlines.Basis) -> dict[str, Any]:
    """Release 0.1.0 also gave a verdict where none can be given."""
    annual, no_verdict = result["tolerability"], result.get("no_verdict", "")
    if annual and not basis.unit:
        annual, no_verdict = None, NO_UNIT
    if annual and basis.relative:
        annual, no_verdict = None, headlines.ON_PRIORITIES
    if annual:
        annual = annual | {
            "scale": _scale(annual),
            "verdict": headlines.verdict(annual),
            "outcomes": [o | {"label": result["labels"][o["id"]]} for o in annual["outcomes"]],
        }
    return {"annual": annual, "no_verdict": no_verdict}


def present(analysis: Analysis, origins: dict[str, Origin]) -> dict[str, Any]:
    result = analysis.result
    labels, before = result["labels"], result["probability"]

    def route(path: dict[str, Any]) -> dict[str, Any]:
        return path | {"route": chain([labels[name] for name in path["nodes"]], 30)}

    def described(fix: dict[str, Any] | None) -> dict[str, Any] | None:
        return fix and fix | {
            "names": [labels[name] for name in fix["events"]],
            "drop": before and 1 - fix["probability"] / before,
        }

    best = sorted(
        (path for outcome in result["paths"] for path in outcome["paths"]),
        key=lambda p: round(p["entropy"], 9),
    )
    contenders = [
        route(path)
        for place, path in enumerate(result["stability"])
        if place < MOST_PATHS or path["low"] is not None
    ]
    shared = [
        cause | {"name": headlines.cause_name(cause["events"], labels)}
        for cause in result.get("causes", ())
        if cause["paths"] > 1
    ]
    windows: dict[int | None, dict[str, Any]] = {}
    for single in result["singles"]:
        group = windows.setdefault(
            single["window"],
            {"window": single["window"], "outcome": labels.get(single["outcome"]), "events": []},
        )
        if len(group["events"]) < _ROWS:
            name = single["event"]
            group["events"].append(single | {"label": labels[name], "origin": origins.get(name)})
    wording = (
        {r["event"]: r["label"] for r in analysis.rate_set.records} if analysis.rate_set else {}
    )
    answered_once = [{"question": q, "share": None} for q in result.get("answered_once", ())]
    outcomes = [outcome | {"label": labels[outcome["id"]]} for outcome in result["outcomes"]]
    return {
        "result": result,
        "best": [route(path) for path in best[:5]],
        "contenders": contenders,
        "shared_causes": shared[:_ROWS],
        "target": headlines.target_name(result, labels),
        "has_intervals": any(row["low"] is not None for row in (result, *outcomes)),
        "other_share": max(1 - sum(path["share"] for path in contenders), 0),
        "clear": CLEAR,
        "fix": described(result["fix"]),
        "fix_count": analysis.settings.get("fix", FIX),
        "plan": described(result["plan"]),
        "windows": list(windows.values()),
        "questions": [
            q | {"label": wording.get(str(q["question"]), ""), "ticked": i < _TICKED}
            for i, q in enumerate([*answered_once[:_ROWS], *result["questions"][:_ROWS]])
        ],
        "outcomes": outcomes,
        "chart": log_chart(
            [Dot(o["id"], o["label"], o["probability"], o["low"], o["high"]) for o in outcomes]
        ),
        "caveat": INTERVAL_KINDS[result.get("intervals") or PERCENTILE.name].caveat,
        **_annual(result, readings.basis_of(analysis, origins)),
    }
