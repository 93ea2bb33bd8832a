"""What the command and the library give for a panel's estimates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NotRequired, TypedDict

import numpy as np

from elicitation.methods.classical import Assessment, Scored, assess, score
from elicitation.methods.counts import Count, match_counts
from elicitation.methods.estimate_rates import estimate_rates
from elicitation.methods.estimate_units import unit_of_values
from elicitation.methods.records import VALUE_COLUMNS, RateRecord, add_flag, finite
from elicitation.methods.settings import Settings
from elicitation.methods.units import is_hourly, is_yearly
from elicitation.methods.weighting import Weighting
from elicitation.remarks import conflicts, remarks_on_estimates, unused_counts
from likelypath.errors import located
from likelypath.tables.writing import Cell, pick
from likelypath.text import listing, quote
from surveys.methods.estimates import EstimateQuestion, Estimates
from surveys.methods.quantities import PROBABILITY

NOT_A_RATE = "not-a-rate"
_OF_COUNTS = ("prior_rate", "observed_count", "observed_exposure")

Row = dict[str, Cell]


class SeedRecord(TypedDict):
    event: str
    known: float | None
    quantiles: list[float | None] | None
    responses: int
    unit: str
    label: str
    cannot_judge: NotRequired[int]


@dataclass(frozen=True)
class EstimateResults:
    """``records`` are those of the questions that are no seeds.

    Each one's ``rate`` is its mean in its own quantity, even if that is flagged as no rate.
    """

    estimates: Estimates
    assessment: Assessment
    records: list[RateRecord]
    seeds: list[SeedRecord]
    warnings: list[str]

    def rates_table(self) -> list[Row]:
        """A mean stands under its quantity's column, or under ``mean`` if no model may take it."""
        stated = {record["quantity"] for record in self.records}
        columns: list[str] = ["rate"]
        columns += [VALUE_COLUMNS[q] for q in VALUE_COLUMNS if q in stated - {PROBABILITY}]
        if any(map(_is_no_rate, self.records)):
            columns.append("mean")
        rows = []
        for record in self.records:
            own = (
                "mean" if _is_no_rate(record) else VALUE_COLUMNS[record["quantity"] or PROBABILITY]
            )
            row: Row = {"event": record["event"], **dict.fromkeys(columns), own: record["rate"]}
            row |= pick(record, ("low", "median", "high", *_OF_COUNTS))
            row |= self._quantile_cells(record["quantiles"])
            row |= pick(record, ("responses", "cannot_judge", "flags", "quantity", "unit", "label"))
            rows.append(row)
        return rows

    def seeds_table(self) -> list[Row]:
        return [
            pick(seed, ("event", "known"))
            | self._quantile_cells(seed["quantiles"])
            | pick(seed, ("responses", "cannot_judge", "unit", "label"))
            for seed in self.seeds
        ]

    def _quantile_cells(self, quantiles: Sequence[float | None] | None) -> Row:
        titles = [f"quantile_{100 * level:.12g}" for level in self.estimates.levels]
        return dict(zip(titles, quantiles or [None] * len(titles), strict=True))

    def experts_table(self) -> list[Row]:
        experts = self.assessment["experts"]
        rows: list[Row] = [{"expert": name, **pick(own, own)} for name, own in experts.items()]
        if any(self.estimates.simulated):
            for row, is_simulated in zip(rows, self.estimates.simulated, strict=True):
                row["simulated"] = "yes" if is_simulated else "no"
        return rows

    def weightings_table(self) -> list[Row]:
        """The weights in use, and then the other usual choices."""
        used = self.assessment["panel"]
        others = [
            other
            for other in self.assessment["weightings"]
            if (other["weights"], other["best_cut_off"]) != (used["weights"], used["best_cut_off"])
            or (not used["best_cut_off"] and used["cut_off"])
        ]
        return [
            {
                "weights": panel["weights"] + (", best cut-off" if panel["best_cut_off"] else ""),
                **pick(panel, ("cut_off", "calibration", "information", "weighted_experts")),
                "used": "yes" if panel is used else "no",
            }
            for panel in [used, *others]
        ]

    def robustness_table(self) -> list[Row]:
        found = self.assessment["robustness"]
        if found is None:
            return []
        return [
            {
                "subject": subject,
                "left_out": "; ".join(row["left_out"]),
                **pick(row, ("calibration", "information", "cut_off")),
            }
            for subject, side in (("seeds", found["seeds"]), ("experts", found["experts"]))
            for row in (side["rows"] if side else [])
        ]

    def robustness_summaries(self) -> list[str]:
        found = self.assessment["robustness"]
        sides = (found["seeds"], found["experts"]) if found else ()
        return [side["summary"] for side in sides if side]

    def validation_table(self) -> list[Row]:
        found = self.assessment["cross_validation"]
        if found is None or found["performance"] is None or found["equal"] is None:
            return []
        sides = (
            (found["weights"], found["performance"], found["won"]),
            ("equal", found["equal"], found["lost"]),
        )
        return [
            {"weights": name, **pick(means, means), "splits_won": won, "splits": found["splits"]}
            for name, means, won in sides
        ]


def review_estimates(
    estimates: Estimates,
    weighting: Weighting,
    observed: Mapping[str, Sequence[Count]],
    robustness: int = 0,
    cross_validate: bool = False,
) -> EstimateResults:
    settings = Settings(weighting=weighting, observed=_match(observed, estimates))
    assessment = assess(estimates, weighting, robustness, cross_validate)
    scored = score(estimates, weighting)
    # What is no rate still has a distribution, which is worth showing.
    all_rates = tuple(replace(question, is_rate=True) for question in estimates.questions)
    records = estimate_rates(replace(estimates, questions=all_rates), settings, scored).records
    targets = [question for question in estimates.questions if not question.is_seed]
    above_one = []
    for record, question in zip(records, targets, strict=True):
        record["quantity"], record["label"] = question.quantity, question.label
        record["unit"] = unit_of_values(question)
        if question.quantity not in ("", PROBABILITY):
            record[VALUE_COLUMNS[question.quantity]] = record["rate"]
        if observed:
            record.setdefault("prior_rate", None)
            record.setdefault("observed_count", None)
            record.setdefault("observed_exposure", None)
        if not question.is_rate:
            add_flag(record, NOT_A_RATE)
        elif not question.quantity and not 0 <= (record["rate"] or 0) <= 1:
            add_flag(record, NOT_A_RATE)
            above_one.append(quote(question.code))
    warnings = [
        *assessment["warnings"],
        *conflicts(records),
        *unused_counts(records, settings),
        *remarks_on_estimates(records),
        *_remarks_on_quantities(targets, above_one),
    ]
    return EstimateResults(estimates, assessment, records, _seeds(estimates, scored), warnings)


def _is_no_rate(record: RateRecord) -> bool:
    return NOT_A_RATE in record["flags"].split()


def _match(observed: Mapping[str, Sequence[Count]], estimates: Estimates) -> dict[str, list[Count]]:
    matched = match_counts(observed, estimates.codes)
    for question in estimates.questions:
        if question.is_seed and question.code in matched:
            raise located(
                matched[question.code][0].place,
                f"{quote(question.code)} is a seed, whose value is known. Leave its counts out.",
            )
        if not question.is_rate and question.code in matched:
            raise located(
                matched[question.code][0].place,
                f"{quote(question.code)} gives no rate for counts to update. If it is one, say "
                "which in the column “quantity” of a table of questions, or leave its counts out.",
            )
    return matched


def _remarks_on_quantities(targets: list[EstimateQuestion], above_one: list[str]) -> Iterator[str]:
    remedy = "say so in the column “quantity” of a table of questions"
    if above_one:
        yield (
            f"No rate is taken from {listing(above_one, 6)}: the mean is no probability from 0 to "
            f"1. Use the probability scale, or if it is a frequency or a failure rate, {remedy}."
        )
    unstated = (question for question in targets if question.is_rate and not question.quantity)
    if timed := [quote(q.code) for q in unstated if is_yearly(q.unit) or is_hourly(q.unit)]:
        yield (
            f"A model would take {listing(timed, 6)} as a probability, though the unit is per year "
            f"or per hour. If it is a frequency or a failure rate, {remedy}."
        )


def _seeds(estimates: Estimates, scored: Scored) -> list[SeedRecord]:
    responses = estimates.answered.sum(axis=0)
    seeds = []
    for column in np.flatnonzero(estimates.is_seed).tolist():
        question, quantiles = estimates.questions[column], scored.quantiles[column]
        seed = SeedRecord(
            event=question.code,
            known=question.known,
            quantiles=None if np.isnan(quantiles).all() else list(map(finite, quantiles)),
            responses=int(responses[column]),
            unit=unit_of_values(question),
            label=question.label,
        )
        if estimates.unsure:
            seed["cannot_judge"] = sum(code == question.code for _, code in estimates.unsure)
        seeds.append(seed)
    return seeds
