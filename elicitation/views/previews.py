"""The results on a dataset's public page."""

from dataclasses import dataclass

from elicitation.files.datasets.storage import Preview
from elicitation.methods.intervals import INTERVAL_KINDS
from elicitation.methods.records import RateRecord, is_estimated, quantity_of, value_of
from elicitation.views.quantities import all_converted
from elicitation.views.rates import rate_chart
from likelypath.views.charts import Chart
from surveys.methods.quantities import PROBABILITY, QUANTITIES


@dataclass(frozen=True)
class Estimated:
    """The estimates of one quantity and unit, which alone can share an axis."""

    axis: str
    chart: Chart | None
    rows: list[tuple[RateRecord, float | None]]


def present_preview(preview: Preview, unit: str) -> dict[str, object]:
    records = [record for record in preview["records"] if not is_estimated(record)]
    pairwise = "matrices" in preview
    relative = pairwise and not preview["anchor"]
    charted = records
    if relative:
        charted = [_as_rate(record, record["priority"]) for record in records]
    return {
        "records": records,
        "chart": rate_chart(charted),
        "converted": all_converted(records, {}),
        "caveat": INTERVAL_KINDS[preview["intervals"]].caveat,
        "updated": any(record.get("observed_exposure") for record in records),
        "pairwise": pairwise,
        "relative": relative,
        "inconsistent": not all(matrix["acceptable"] for matrix in preview.get("matrices", ())),
        "conflicts": [r["event"] for r in preview["records"] if "conflict" in r["flags"]],
        "scoring": preview.get("scoring"),
        "estimated": _estimated(preview["records"], unit),
    }


def _as_rate(record: RateRecord, value: float | None) -> RateRecord:
    charted = record.copy()
    charted["rate"] = value
    return charted


def _estimated(records: list[RateRecord], unit: str) -> list[Estimated]:
    by_axis: dict[str, list[RateRecord]] = {}
    for record in filter(is_estimated, records):
        quantity = QUANTITIES[quantity_of(record)]
        title = quantity.title
        if quantity.name == PROBABILITY:
            title = f"{quantity.label} {record.get('unit') or unit}".strip()
        by_axis.setdefault(title[0].upper() + title[1:], []).append(record)
    groups = []
    for axis, own in by_axis.items():
        rows = [(record, value_of(record)) for record in own]
        # On a linear scale, an interval can reach below 0.
        charted = [_as_rate(*row) for row in rows if (row[0].get("low") or 0) >= 0]
        groups.append(Estimated(axis, rate_chart(charted), rows))
    return groups
