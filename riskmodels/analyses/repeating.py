"""The files and the command with which anyone can repeat a run of advice."""

import shlex
from collections.abc import Mapping
from typing import NamedTuple

from elicitation.files.datasets.tables import NO_RESPONSE
from elicitation.methods.origins import PRIORITY, Origin
from elicitation.methods.review import Settings
from likelypath.tables.writing import Cell, csv_bytes
from riskmodels.analyses.advice_settings import FIX, FullAdviceSettings
from riskmodels.files.writing import write_model
from riskmodels.methods.accidents import Model
from riskmodels.methods.advice import RESAMPLES
from riskmodels.methods.trees import Tree
from surveys.files.questionnaires import write_questionnaire
from surveys.methods.panel import Panel


class Repeat(NamedTuple):
    files: dict[str, bytes]
    command: str


def repeat_run(
    model: Model,
    chosen: FullAdviceSettings,
    of_rates: Mapping[str, Origin],
    panel: Panel | None,
    settings: Settings | None,
) -> Repeat:
    """``chosen`` are the analysis's settings. The responses hold pseudonyms and scores only."""
    files, _ = write_model(model, "model.csv")
    options: dict[str, object] = {
        "nodes": "model-nodes.csv" if len(files) > 1 else None,
        "top-event": model.top if isinstance(model, Tree) else None,
        "from": chosen.get("source"),
        "to": chosen.get("target"),
        "gate-rule": chosen.get("gate_rule"),
        "fix": chosen.get("fix", FIX),
    }

    def add(option: str, header: list[str], rows: list[list[Cell]]) -> None:
        options[option] = f"{option}.csv"
        files[f"{option}.csv"] = csv_bytes(header, rows)

    flags = ["--links-only"] if model.links_only and of_rates else []
    if panel and panel.experts and settings:
        answers = zip(panel.experts, panel.scores.tolist(), panel.codes.tolist(), strict=True)
        add(
            "responses",
            ["expert", "weight", *panel.events],
            [[e, s, *(c or NO_RESPONSE for c in codes)] for e, s, codes in answers],
        )
        # Terms are numbered, since the responses hold their codes.
        add(
            "scale",
            ["term", *"abcd", "wording"],
            [[code, *t.trapezoid, t.label] for code, t in enumerate(panel.scale.terms, 1)],
        )
        options["questionnaire"] = "questionnaire.csv"
        files["questionnaire.csv"] = write_questionnaire(panel.questions)
        if settings.measured:
            add(
                "measured",
                ["event", "rate", "source"],
                [[e, m.rate, m.source] for e, m in settings.measured.items()],
            )
        method = settings.method
        options |= {
            "method": method.name,
            "beta": method.beta if method.pooling.uses_beta else None,
            "criterion": method.criterion,
        }
        options |= {"resamples": chosen.get("resamples", RESAMPLES), "seed": chosen.get("seed", 0)}
        if settings.equal_weights:
            flags.append("--equal-weights")
    elif of_rates:
        add(
            "rates",
            ["event", "rate", "priority", "source", "label"],
            [
                [event, o.value, o.value if o.kind == PRIORITY else None, o.source, o.wording]
                for event, o in of_rates.items()
            ],
        )
    if chosen.get("budget") is not None:
        add(
            "costs",
            ["event", "cost", "reduction"],
            [[name, *pair] for name, pair in chosen["measures"].items()],
        )
        options["budget"] = chosen["budget"]
    if wanted := chosen.get("tolerability"):
        options |= {
            "hours-per-operation": wanted["hours_per_operation"],
            "hours-per-year": wanted["hours_per_year"],
            "limit": wanted["limit"],
            "negligible": wanted["negligible"],
        }
        flags += [f"--fatality={name}={p}" for name, p in wanted["fatalities"].items()]
    given = (f"--{name}={value}" for name, value in options.items() if value is not None)
    return Repeat(files, shlex.join(["likelypath", "advise", "model.csv", *given, *flags]))
