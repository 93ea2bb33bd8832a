"""The library's rates and priorities, as DataFrames. See docs/library.md."""

from dataclasses import replace
from typing import TypedDict, Unpack

import pandas as pd

from elicitation.exposures import remarks_on_exposures
from elicitation.files.comparisons import read_comparisons
from elicitation.files.observed import read_observed
from elicitation.files.rates import read_measurements
from elicitation.methods import working as workings
from elicitation.methods.anp import GOAL, Synthesis, priorities_as_rates, run_anp
from elicitation.methods.counts import match_counts
from elicitation.methods.diagnostics import subgroup_rates
from elicitation.methods.rates import DEFAULT_METHOD, Method
from elicitation.methods.records import QUANTITY_KEYS, RateRecord
from elicitation.methods.review import Settings, review_rates
from elicitation.methods.units import exposure_of
from elicitation.remarks import remarks_on
from likelypath.errors import InputError
from likelypath.frames import (
    Results,
    TableLike,
    as_source,
    cell_text,
    flag,
    frame_of,
    read_as,
    warn,
)
from likelypath.tables.ids import Ids
from likelypath.text import listing, quote, scientific
from surveys.methods.criteria import FIELD
from surveys.methods.panel import Panel


class Pooling(TypedDict, total=False):
    """The keywords of every function that pools a panel. ``rates`` describes them."""

    method: str
    beta: float
    criterion: float
    equal_weights: bool
    measured: TableLike


def settings_from(pooling: Pooling) -> Settings:
    if unknown := sorted(set(pooling) - set(Pooling.__annotations__)):
        raise TypeError(f"There is no keyword {listing(unknown, last='or')}.")
    method = Method(
        name=str(pooling.get("method", DEFAULT_METHOD.name)).lower(),
        beta=pooling.get("beta", DEFAULT_METHOD.beta),
        criterion=pooling.get("criterion", DEFAULT_METHOD.criterion),
    )
    if "beta" in pooling and not method.pooling.uses_beta:
        warn([f"beta has no effect on the method {method.name}."])
    measured = {}
    if (table := pooling.get("measured")) is not None:
        measured = read_measurements(as_source(table, "measured rates", "event"))
    equal_weights = flag(pooling.get("equal_weights", False), "equal_weights")
    return Settings(method, equal_weights, measured=measured)


def labelled_records(panel: Panel, settings: Settings) -> list[RateRecord]:
    """With each question's wording, if the panel has it."""
    if not isinstance(panel, Panel):
        raise InputError("Give a panel. likelypath.read_panel makes one from a table.")
    records = review_rates(panel, settings)
    wording = {prompt.code: prompt.label for prompt in panel.prompts}
    for record in records:
        if record["event"] in wording:
            record["label"] = wording[record["event"]]
    return records


def rates(
    panel: Panel,
    *,
    sample_size: int = 0,
    hours_per_operation: float | None = None,
    hours_per_year: float | None = None,
    unit: str = "",
    observed: TableLike | None = None,
    **pooling: Unpack[Pooling],
) -> pd.DataFrame:
    """Each event's occurrence rate, with its 90% interval and the checks on it.

    The interval shows how far another such panel could differ, not how far this one is from the
    truth. docs/methods.md has the assumptions and sources.

    Args:
        panel: From ``read_panel``.
        sample_size: Flag events with fewer responses.
        hours_per_operation, hours_per_year: Together, add the ``annual`` probability, and give
            ``frequency_per_year`` or ``failures_per_hour`` for questions of those quantities.
        unit: What the experts' rates are per. ``"per year"`` gives frequencies without hours, and
            ``"per hour"`` failure rates.
        observed: A table of ``event``, ``count`` and ``exposure``, which update the rates.
        method: ``"pool"``, the linear opinion pool, or ``"sam"``, similarity aggregation.
        beta: With ``"sam"``, the share of weight against agreement. 0.5 by default.
        criterion: The rate at a possibility of 0.5. 0.005 by default.
        equal_weights: Ignore the experts' scores.
        measured: A table of ``event``, ``rate`` and ``source``, whose rates stand in. A row may
            have ``frequency_per_year`` or ``failures_per_hour`` in place of ``rate``.

    Example:
        >>> from likelypath import read_panel
        >>> panel = read_panel(pd.DataFrame({"weight": [2, 1], "valve": ["Fairly low", "Medium"]}))
        >>> round(float(rates(panel).loc["valve", "rate"]), 4)
        0.0023
    """
    settings = replace(
        settings_from(pooling),
        resamples=1,  # Any number asks for the intervals, which need no draws.
        exposure=exposure_of(hours_per_operation, hours_per_year),
        unit=unit,
    )
    if sample_size:
        settings = replace(settings, targets=dict.fromkeys(panel.events, sample_size))
    notes: list[str] = []
    if observed is not None:
        counts = read_observed(as_source(observed, "counts", "event"), notes)
        settings = replace(settings, observed=match_counts(counts, panel.events))
        notes += remarks_on_exposures(settings.for_panel(panel))
    records = labelled_records(panel, settings)
    warn([*notes, *remarks_on(panel, settings, records)])
    frame = frame_of(records, "event")
    leading = ("label", "rate", "low", "high", *QUANTITY_KEYS)
    first = [column for column in leading if column in frame.columns]
    return frame[[*first, *frame.columns.drop(first)]]


def _elicited(pooling: Pooling) -> Settings:
    if "measured" in pooling:
        raise InputError("This shows the experts' own judgement. Leave the measured rates out.")
    return settings_from(pooling)


def _find_event(panel: Panel, event: object) -> str:
    if (found := Ids(panel.events).find(cell_text(event))) is None:
        raise InputError(
            f"There is no event {quote(str(event))}. Use one of {listing(panel.events)}."
        )
    return found


def working(panel: Panel, event: str, **pooling: Unpack[Pooling]) -> pd.DataFrame:
    """For each term: how many chose it for ``event``, their weight, and its share of the pool.

    It takes the pooling keywords of ``rates``.
    """
    return frame_of(workings.working(panel, _elicited(pooling), _find_event(panel, event)), "term")


def expert_shares(panel: Panel, event: str, **pooling: Unpack[Pooling]) -> pd.DataFrame:
    """For each expert who answered ``event``: their term, score, weight and share of the pool.

    It takes the pooling keywords of ``rates``.
    """
    shares = workings.expert_shares(panel, _elicited(pooling), _find_event(panel, event))
    return frame_of(shares, "expert")


def subgroups(panel: Panel, by: str, **pooling: Unpack[Pooling]) -> pd.DataFrame:
    """Each event's rate within each subgroup of the experts, with that subgroup's ``responses``.

    ``by`` is ``"field"``, ``"position"``, ``"service"`` or ``"education"``. It takes the pooling
    keywords of ``rates``.
    """
    settings, keys = _elicited(pooling), [FIELD, *(criterion.key for criterion in panel.criteria)]
    if by not in keys:
        raise InputError(f"There is no background {quote(by)}. Use {listing(keys, last='or')}.")
    groups = subgroup_rates(settings.weigh(panel), by, settings.method, most=len(panel.experts))
    if not groups:
        raise InputError(f"No expert gives their {by}. Add that column to the responses.")
    return frame_of(
        {by: name, "event": event, "responses": responses, "rate": rate}
        for name, (_, found) in groups.items()
        for event, responses, rate in zip(found.events, found.responses, found.rates, strict=True)
    )


def anp(
    comparisons: TableLike,
    clusters: TableLike | None = None,
    *,
    anchor: tuple[str, float] | None = None,
    sheet: str = "",
    encoding: str = "",
) -> Results:
    """Priorities from pairwise comparisons, as the tables ``priorities`` and ``consistency``.

    Args:
        comparisons: A table of ``with_respect_to``, ``first``, ``second`` and ``ratio``; or square
            matrices, in which a cell says how far its row outweighs its column.
        clusters: A table of ``id`` and ``cluster``. Without it there is one cluster.
        anchor: An event and its known rate. Only with one is there a column ``rate``.
        sheet: The one sheet of a workbook to read. By default, the matrices of all count.
        encoding: Of text files, such as ``"cp1250"``. By default it is guessed.

    Example:
        >>> row = {"with_respect_to": "goal", "first": "valve", "second": "hose", "ratio": 3}
        >>> anp(pd.DataFrame([row]), anchor=("hose", 0.002)).priorities["rate"].round(6).to_dict()
        {'valve': 0.006, 'hose': 0.002}
    """
    clusters_source = None
    if clusters is not None:
        clusters_source = read_as(as_source(clusters, "clusters", "id"), "", encoding)
    source = read_as(as_source(_with_row_names(comparisons), "comparisons"), sheet, encoding)
    given = read_comparisons(source, clusters_source)
    found = run_anp(given.comparisons, given.clusters)
    notes = list(given.warnings)
    if absent := [name for name in given.clusters if name not in found.priorities]:
        notes.append(f"No priority, because they are never compared: {listing(absent)}.")
    if clashing := [quote(m.control) for m in found.matrices if not m.is_consistent]:
        notes.append(f"The comparisons with respect to {listing(clashing)} are inconsistent.")
    tables = synthesis_tables(found)
    headline = "These are relative priorities, which sum to 1 however rare the events are."
    if anchor:
        if not isinstance(anchor, tuple | list) or len(anchor) != 2:
            raise InputError('Give the anchor as an event and its rate, such as ("hose", 0.002).')
        event, known = anchor
        event = Ids(found.priorities).find(cell_text(event)) or cell_text(event)
        scaled = priorities_as_rates(found.priorities, (event, known))
        tables["priorities"]["rate"] = pd.Series(scaled)
        headline = f"The rates are scaled so that {event} has its known {scientific(known)}."
    warn(notes)
    return Results(headline, tables, notes)


def _with_row_names(table: TableLike) -> TableLike:
    """A matrix has its rows' names in the index, whose own name is the corner."""
    if not isinstance(table, pd.DataFrame) or table.index.nlevels > 1:
        return table
    if len(set(map(cell_text, table.index)) & set(map(cell_text, table.columns))) < 2:
        return table
    return table.reset_index(names=table.index.name or GOAL, allow_duplicates=True)


def synthesis_tables(found: Synthesis) -> dict[str, pd.DataFrame]:
    priorities = ({"event": name, "priority": p} for name, p in found.priorities.items())
    consistency = (
        {
            "with_respect_to": matrix.control,
            "cluster": matrix.cluster,
            "ratio": matrix.priorities.consistency_ratio,
            "acceptable": matrix.is_consistent,
        }
        for matrix in found.matrices
    )
    return {"priorities": frame_of(priorities, "event"), "consistency": frame_of(consistency)}
