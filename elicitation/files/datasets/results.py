"""Working out a dataset's rates, and all of its tables, from its contents."""

from dataclasses import dataclass, replace

import numpy as np

from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.estimate_tables import (
    estimates_table,
    questions_table,
    scoring_tables,
)
from elicitation.files.datasets.network_tables import network_tables
from elicitation.files.datasets.rate_tables import observed_table, rates_table
from elicitation.files.datasets.rating_tables import (
    questionnaire_table,
    responses_table,
    scale_table,
    weights_table,
)
from elicitation.files.datasets.tables import DataTable, experts_table
from elicitation.files.datasets.withholding import score_as_given
from elicitation.methods.classical import Scored, score
from elicitation.methods.judged import review_judged, with_performance_weights
from elicitation.methods.records import RateRecord
from elicitation.methods.review import complete_records
from surveys.methods.panel import Panel


@dataclass(frozen=True)
class Results:
    """``scored`` is None unless somebody gave an estimate."""

    records: list[RateRecord]
    tables: list[DataTable]
    scored: Scored | None = None


def work_out(contents: Contents) -> Results:
    settings, estimates = contents.settings, contents.estimates
    if network := contents.network:
        weighed = settings.weigh(contents.panel)
        found = network.synthesis(weighed)
        records, scored = complete_records(network.records(found), settings), None
        tables = [
            experts_table(contents.panel, by_performance=False),
            *network_tables(network, weighed, found),
            rates_table(contents, records),
            questionnaire_table(contents, network.events),
        ]
    else:
        scored = _score(contents)
        ratings = _weigh_ratings(contents, scored)
        records = review_judged(ratings, estimates, settings, scored)
        tables = [experts_table(ratings or contents.panel, settings.performance_weights)]
        if ratings:
            tables += [responses_table(ratings), weights_table(ratings, settings)]
        tables.append(rates_table(contents, records))
        if ratings:
            tables.append(questionnaire_table(contents, ratings.questions))
            tables.append(scale_table(ratings.scale, contents.shown_criterion))
    if estimates:
        tables += [
            estimates_table(estimates, contents.panel.simulated),
            questions_table(contents, estimates),
        ]
    if estimates and scored:
        tables += scoring_tables(contents, estimates, scored)
    if settings.observed:
        tables.append(observed_table(settings.observed))
    return Results(records, tables, scored)


def _score(contents: Contents) -> Scored | None:
    estimates, weighting = contents.estimates, contents.settings.weighting
    if estimates and contents.withheld:
        return score_as_given(estimates, contents.withheld, weighting)
    if estimates and estimates.answered.any():
        return score(estimates, weighting)
    return None


def _weigh_ratings(contents: Contents, scored: Scored | None) -> Panel | None:
    """Performance weights are worked out again, so that a change to one shows."""
    ratings, settings = contents.ratings, contents.settings
    if ratings is None or not settings.performance_weights:
        return ratings
    if contents.withheld is None or scored is None:
        return with_performance_weights(ratings, contents.estimates, settings)
    # The ratings may have a cut-off of their own, which only the true values could find again.
    merits = np.nan_to_num(scored.calibration * scored.information) * (ratings.scores > 0)
    return replace(ratings, scores=merits / (merits.sum() or 1))
