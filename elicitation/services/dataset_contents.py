"""From a rate set to a dataset's contents, and to what its public page shows."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from elicitation.files.datasets.contents import Contents, Wording
from elicitation.files.datasets.estimate_tables import level_titles
from elicitation.files.datasets.explanations import caveat
from elicitation.files.datasets.manifest import Files
from elicitation.files.datasets.network import Compared, Names, Network
from elicitation.files.datasets.storage import OtherEstimate, Preview, ShownScoring
from elicitation.files.datasets.writing import Built
from elicitation.files.snapshots import thaw
from elicitation.methods.anp import GOAL, Anchor
from elicitation.methods.records import VALUE_COLUMNS, RateRecord, finite, value_of
from elicitation.models import RateSet
from elicitation.services.rate_sets import is_current, targets
from likelypath.errors import InputError
from likelypath.text import listing
from surveys.kinds import COMPARISON
from surveys.kinds.items import Element
from surveys.kinds.pairs import comparison_groups, pair_items
from surveys.methods.pairwise import RATIOS
from surveys.methods.panel import BasePanel
from surveys.models import Question, Questionnaire
from surveys.services.panels import load_panel

_SHOWN = (
    *("event", "label", "responses", "priority", "quantiles", "unit", "low", "high", "source"),
    *("prior_rate", "observed_count", "observed_exposure", "quantity", "factor", "conversion"),
    *VALUE_COLUMNS.values(),
)
_SHOWN_FLAGS = ("conflict", "tail", "little-weight")


def contents_of(rate_set: RateSet) -> Contents:
    """Help and translations are today's, for each question that is still worded as it was."""
    questionnaire = Questionnaire.objects.get(study=rate_set.study_id)
    settings = replace(rate_set.settings, targets=targets(questionnaire))
    panel, estimates = thaw(rate_set.inputs), rate_set.estimates
    labels = {record["event"]: record["label"] for record in rate_set.records}
    if estimates:
        labels |= {question.code: question.label for question in estimates.questions}
    wording = {
        question.code: _wording(question, position)
        for position, question in enumerate(questionnaire.ordered_questions(), start=1)
        if labels.get(question.code) == question.label
    }
    if rate_set.kind is COMPARISON:
        panel, network = _compared(rate_set, questionnaire)
        settings = replace(settings, relative=rate_set.relative, targets={})
        return Contents(panel, settings, network=network, wording=wording)
    shown = questionnaire.shown_criterion if questionnaire.shows_numbers and panel.events else None
    return Contents(panel, settings, estimates, wording=wording, shown_criterion=shown)


def _wording(question: Question, position: int) -> Wording:
    return Wording(
        help=question.help,
        help_zh=question.help_zh,
        label_zh=question.label_zh,
        section_zh=question.section.title_zh,
        unit_zh=question.unit_zh,
        required=question.section.required,
        position=position,
    )


def check_unchanged(rate_set: RateSet) -> None:
    """A rate set keeps its comparisons, but only the questionnaire knows what each compares."""
    if rate_set.kind is COMPARISON:
        _compared_panel(rate_set, Questionnaire.objects.get(study=rate_set.study_id))


def _changed(rate_set: RateSet, what: str) -> InputError:
    return InputError(
        f"The questionnaire has changed since {str(rate_set).lower()} was computed: {what}. "
        "Publish the latest rate set."
    )


def _compared_panel(rate_set: RateSet, questionnaire: Questionnaire) -> BasePanel:
    """The rate set's panel, whose events are codes of the questionnaire's pairs as they are now."""
    then = {(r["event"], r["label"], r["section"]) for r in rate_set.records}
    now = {(q.code, q.label, q.section.title) for q in questionnaire.ordered_questions()}
    if different := sorted({code for code, _, _ in then ^ now}):
        raise _changed(rate_set, f"see {listing(different)}")
    panel = thaw(rate_set.inputs)
    prompts = {item.code: item.prompt for item in pair_items(questionnaire)}
    if all(p.code in prompts and p.label == prompts[p.code].label for p in panel.prompts):
        return panel
    # Pairs get new codes when a study comes in from an archive.
    if is_current(rate_set, questionnaire):
        return load_panel(questionnaire, rate_set.round_number).panel
    raise _changed(rate_set, "its pairs are no longer the same")


def _compared(rate_set: RateSet, questionnaire: Questionnaire) -> tuple[BasePanel, Network]:
    panel = _compared_panel(rate_set, questionnaire)
    settings = rate_set.settings
    events = [
        replace(question.prompt, quantity=settings.quantity(question.code))
        for question in questionnaire.ordered_questions()
    ]
    anchor = rate_set.facts.get("anchor")
    answers = list(_answers(questionnaire, panel, Names(events)))
    experts = replace(panel, events=(), codes=panel.codes[:, :0], prompts=(), unsure=frozenset())
    return experts, Network(events, answers, Anchor(*anchor) if anchor else None)


def _answers(questionnaire: Questionnaire, panel: BasePanel, names: Names) -> Iterator[Compared]:
    def name(element: Element | None) -> str:
        if element is None:
            return GOAL
        if isinstance(element, Question):
            return names.events[element.code]
        return names.sections[element.title]

    pairs = {
        item.code: (name(item.group.control), name(item.first), name(item.second))
        for item in pair_items(questionnaire)
    }
    for expert, codes in zip(panel.experts, panel.codes.tolist(), strict=True):
        for pair, code in zip(panel.events, codes, strict=True):
            if code:
                yield Compared(expert, *pairs[pair], RATIOS[code - 1])
            elif (expert, pair) in panel.unsure:
                yield Compared(expert, *pairs[pair], None)
    for group, elements in comparison_groups(questionnaire):
        if len(elements) == 1 and group.section:
            yield Compared("", name(group.control), name(elements[0]), name(elements[0]), 1)


def different_rates(first: Iterable[RateRecord], second: Iterable[RateRecord]) -> list[str]:
    """The events whose values differ by more than rounding, or that only one of them has."""
    one, other = ({r["event"]: value_of(r) for r in records} for records in (first, second))
    return [event for event in one | other if not _is_same(one.get(event), other.get(event))]


def _is_same(one: float | None, other: float | None) -> bool:
    if one is None or other is None:
        return one == other
    return math.isclose(one, other, rel_tol=1e-8)


def check_same_rates(rate_set: RateSet, records: list[RateRecord]) -> None:
    if different := different_rates(rate_set.records, records):
        raise InputError(
            f"With the study as it is now, the answers of {str(rate_set).lower()} give other rates "
            f"for {listing(different)}. Publish the latest rate set."
        )


def _shown(record: RateRecord) -> RateRecord:
    """Only what the public page shows."""
    shown = cast(RateRecord, {key: value for key, value in record.items() if key in _SHOWN})
    shown["flags"] = " ".join(flag for flag in record["flags"].split() if flag in _SHOWN_FLAGS)
    shown.setdefault("source", "")
    return shown


def preview_of(rate_set: RateSet, built: Built, files: Files) -> Preview:
    contents, facts = built.contents, rate_set.facts
    preview = Preview(
        records=[_shown(record) for record in rate_set.records],
        description=rate_set.description,
        intervals=contents.settings.intervals,
        sizes=[(name, len(content)) for name, content in files.items()],
    )
    if contents.ratings:
        preview["bounds"] = facts["bounds"]
    if contents.network:
        preview["anchor"], preview["matrices"] = facts["anchor"], facts["matrices"]
    if estimates := rate_set.estimates:
        scored = built.results.scored
        pooled = scored.quantiles if scored else np.full(estimates.values.shape[1:], np.nan)
        preview["scoring"] = ShownScoring(
            seeds=int((estimates.is_seed & estimates.answered.any(axis=0)).sum()),
            calibration=scored.panel_calibration if scored else None,
            information=scored.panel_information if scored else None,
            caveat=caveat(contents),
            levels=level_titles(estimates.levels),
            others=[
                OtherEstimate(
                    code=q.code, label=q.label, unit=q.unit, quantiles=list(map(finite, quantiles))
                )
                for q, quantiles in zip(estimates.questions, pooled, strict=True)
                if not q.is_rate and not q.is_seed
            ],
        )
    return preview
