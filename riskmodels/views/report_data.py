"""What a report says of estimates and of observed counts. It shows no seed's true value."""

from collections.abc import Collection

from elicitation.exposures import exposure_unit_of
from elicitation.methods.classical import score
from elicitation.methods.records import finite, is_estimated, value_of
from elicitation.methods.weighting import EQUAL, WEIGHTS
from elicitation.models import RateSet
from likelypath.tables.ids import Ids
from likelypath.views.pages import Context


def estimates_in(rate_set: RateSet, asked: Collection[str]) -> Context:
    """The experts' weights, if they bear on any of the ``asked`` questions."""
    estimates, settings = rate_set.estimates, rate_set.settings
    used = [r for r in rate_set.records if r["event"] in asked and not r.get("source")]
    pooled = [record for record in used if is_estimated(record)]
    if estimates is None or not estimates.answered.any():
        return {}
    if not pooled and not settings.performance_weights:
        return {}
    scored = score(estimates, settings.weighting)
    seeds = int(estimates.is_seed.sum())
    rows = enumerate(estimates.experts)
    heaviest_first = sorted(rows, key=lambda pair: -scored.expert_weights[pair[0]])
    experts: list[Context] = [
        {
            "id": expert,
            "seeds": int(scored.seeds_answered[row]),
            "calibration": finite(scored.calibration[row]),
            "information": finite(scored.information[row]),
            "weight": float(scored.expert_weights[row]),
        }
        for row, expert in heaviest_first
        if estimates.answered[row].any()
    ]
    weighed = {
        "chosen": scored.chosen,
        "weights": WEIGHTS[scored.chosen],
        "by_performance": scored.chosen != EQUAL,
        "cut_off": scored.cut_off,
        "seeds": seeds,
        "estimators": len(experts),
        "experts": experts,
        "verdict": rate_set.scoring["verdict"] if rate_set.scoring else "",
    }
    return {"weighed": weighed, "estimated": [{**r, "value": value_of(r)} for r in pooled]}


def counts_in(rate_set: RateSet, asked: Collection[str]) -> list[Context]:
    """Each of the ``asked`` questions that counts have updated."""
    observed = rate_set.settings.observed
    names = Ids(observed)
    rows = []
    for record in rate_set.records:
        if record["event"] not in asked or record.get("observed_count") is None:
            continue
        unit = exposure_unit_of(record, rate_set.facts["unit"])
        counts = observed[names.find(record["event"]) or record["event"]]
        row: Context = {
            **record,
            "counts": [(count, unit.describe(count)) for count in counts],
            "per": unit.unit,
            "value": record["rate"] if record["rate"] is not None else value_of(record),
            "conflict": "conflict" in record["flags"].split(),
        }
        rows.append(row)
    return rows
