"""A pairwise dataset's contents, from the files that ``likelypath anp`` reads."""

import numpy as np

from elicitation.files.comparisons import ComparisonsFile, read_with_judgements
from elicitation.files.datasets.network import Compared, Names, Network
from elicitation.files.judgements import (
    CONTROL,
    FIRST,
    RATIO,
    SECOND,
    Judgement,
)
from elicitation.methods.anp import GOAL
from likelypath.errors import InputError, located
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.text import fold
from surveys.files.questionnaires import DEFAULT_SECTION
from surveys.methods.panel import BasePanel, Prompt


def is_comparisons(source: Source) -> bool:
    """Whether it is a table with a row for each comparison."""
    try:
        read_table(source, (CONTROL, FIRST, SECOND, RATIO))
    except InputError:
        return False
    return True


def read_network(
    source: Source, clusters_source: Source | None, notes: list[str]
) -> tuple[BasePanel, Network]:
    """The panel has only the experts and their weights."""
    found, judgements = read_with_judgements(source, clusters_source, notes)
    notes += [f"Warning: {warning}" for warning in found.warnings]
    events = _events(found, source)
    names = Names(events)
    answers, firsts = [], dict[str, Judgement]()
    for given, comparison in zip(judgements, found.comparisons, strict=True):
        expert = ""
        if given.expert or given.first != given.second or not comparison.weight:
            first = firsts.setdefault(fold(given.expert), given)
            if first.weight != given.weight:
                raise given.error(
                    "weight",
                    f"This expert has another weight in row {first.row}, and a dataset gives each "
                    "only one. Make them equal, or tell the experts apart in a column "
                    "named expert.",
                )
            expert = _id_of(first)
        named = names.sections if comparison.of_clusters else names.events
        control = GOAL if comparison.control == GOAL else named[comparison.control]
        pair = named[comparison.first], named[comparison.second]
        answers.append(Compared(expert, control, *pair, comparison.ratio))
    if not firsts:
        raise located(source.name, "No two elements are compared. Add a comparison.")
    weights = [1 if first.weight is None else first.weight for first in firsts.values()]
    panel = BasePanel(
        events=(),
        experts=tuple(map(_id_of, firsts.values())),
        codes=np.zeros((len(firsts), 0), dtype=np.uint8),
        scores=np.array(weights, dtype=float),
        given_weights=True,
    )
    return panel, Network(events, answers)


def _id_of(judgement: Judgement) -> str:
    """No cell is a lone space, so that tells the expert without a name from all others."""
    return judgement.expert or " "


def _events(found: ComparisonsFile, source: Source) -> list[Prompt]:
    sections = dict(found.clusters)
    for comparison in found.comparisons:
        if comparison.of_clusters:
            continue
        for name in (comparison.first, comparison.second):
            sections.setdefault(name, DEFAULT_SECTION)
        if comparison.control != GOAL:
            sections.setdefault(comparison.control, DEFAULT_SECTION)
    if GOAL in sections:
        raise located(source.name, "The goal is used as an element. Give that another name.")
    return [Prompt(name, name, section) for name, section in sections.items()]
