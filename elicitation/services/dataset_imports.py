"""Filling an empty study from a dataset. It gets the dataset's rates, or is told why not."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction

from elicitation.files.datasets import reading
from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.manifest import FORMAT, Manifest, read_manifest
from elicitation.files.datasets.raw_tables import read_contents
from elicitation.files.datasets.results import Results, work_out
from elicitation.methods.counts import match_counts
from elicitation.methods.weighting import EQUAL
from elicitation.models import Observation
from elicitation.services import settings as rate_settings
from elicitation.services.dataset_comparisons import adopt_comparisons
from elicitation.services.dataset_contents import different_rates
from elicitation.services.rate_sets import prepare_rate_set
from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.tables.source import Source
from likelypath.text import counted, listing
from surveys.files.question_designs import EstimateDesign, QuestionDesign, design_of_estimate
from surveys.kinds import kind_of
from surveys.methods.criteria import total_score
from surveys.methods.estimates import EstimateQuestion
from surveys.methods.panel import BasePanel
from surveys.models import Questionnaire
from surveys.services import questionnaires, questions
from surveys.services.changes import editing
from surveys.services.estimate_imports import ESTIMATES_SECTION, store_estimates
from surveys.services.panels import adopt_panel


class Verified(NamedTuple):
    """Before format 4 there are no ``results``, because an import cannot give others."""

    manifest: Manifest
    contents: Contents
    results: Results | None


def open_dataset(source: Source) -> Verified:
    files = reading.unzip_dataset(source)
    if differences := reading.verify_dataset(files):
        raise InputError(f"The dataset does not verify. {differences[0]}")
    manifest = read_manifest(files)
    contents = read_contents(files, manifest)
    return Verified(manifest, contents, work_out(contents) if manifest.format == FORMAT else None)


@transaction.atomic
def import_dataset(study: Study, user: User | None, dataset: Verified) -> str:
    """Fill an empty study with a dataset's design, settings and panel. Says what was done."""
    manifest, contents, results = dataset
    questionnaire = study.questionnaire
    fits = contents.network or kind_of(questionnaire).uses_scale
    if questionnaire.questions.exists() or not fits:
        raise InputError("This study has a questionnaire already. Import into a new study.")
    no_rates = _of_unknown_quantity(dataset)
    _add_design(questionnaire, user, dataset, no_rates)
    _add_settings(study, user, dataset)
    _add_answers(questionnaire, user, contents)
    remarks = []
    if no_rates:
        remarks.append(
            "These give no rate here, because the dataset states no quantity for them and their "
            f"means are not probabilities: {listing(no_rates)}."
        )
    if _needs_true_values(dataset):
        remarks.append(_why_no_rates(contents))
    elif results:
        _check_rates(study, results, no_rates)
    credit = f"It extends: {manifest.metadata.citation()} Licence: {manifest.metadata.licence}."
    Study.objects.filter(pk=study.pk).update(description=f"{study.description}\n\n{credit}".strip())
    experts = counted(len(contents.panel.experts), "expert")
    done = f"Imported the answers of {experts}. Invite more to extend the panel."
    return " ".join([done, *remarks])


def _of_unknown_quantity(dataset: Verified) -> list[str]:
    """A study takes an estimate of unstated quantity for a probability, which these cannot be."""
    estimates, results = dataset.contents.estimates, dataset.results
    if estimates is None or results is None:
        return []
    outside = {r["event"] for r in results.records if not 0 <= (r["rate"] or 0) <= 1}
    return [q.code for q in estimates.questions if q.code in outside and not q.quantity]


def _add_design(
    questionnaire: Questionnaire, user: User | None, dataset: Verified, no_rates: list[str]
) -> None:
    manifest, contents, _ = dataset
    if ratings := contents.ratings:
        questionnaires.set_scale(questionnaire, user, ratings.scale)
    questionnaires.set_criteria(questionnaire, user, contents.panel.criteria)
    questionnaires.set_texts(questionnaire, user, unit=manifest.metadata.unit[:200])
    designs = []
    for prompt in contents.prompts:
        wording = contents.wording_of(prompt.code)
        designs.append(QuestionDesign(prompt, wording.help, wording.help_zh))
    placed = []
    for question in contents.estimates.questions if contents.estimates else ():
        is_rate = question.is_rate and question.code not in no_rates
        design = _design_of(replace(question, is_rate=is_rate), contents)
        placed.append((contents.wording_of(question.code).position or np.inf, design))
    for position, design in sorted(placed, key=lambda pair: pair[0]):
        designs.insert(int(min(position - 1, len(designs))), design)
    questions.add_designs(questionnaire, user, designs)
    if contents.shown_criterion is not None:
        with editing(questionnaire, user) as edit:
            questionnaire.shows_numbers = True
            questionnaire.shown_criterion = contents.shown_criterion
            questionnaire.scale_serial += 1
            edit.record("Showed each term's rate, as the dataset's experts saw it.")


def _design_of(question: EstimateQuestion, contents: Contents) -> QuestionDesign:
    wording = contents.wording_of(question.code)
    prompt = replace(
        design_of_estimate(question, ESTIMATES_SECTION).prompt,
        required=wording.required,
        label_zh=wording.label_zh,
        section_zh=wording.section_zh,
    )
    estimate = EstimateDesign(
        question.scale, question.unit, wording.unit_zh, question.is_rate, question.known
    )
    return QuestionDesign(prompt, wording.help, wording.help_zh, estimate)


def _add_settings(study: Study, user: User | None, dataset: Verified) -> None:
    """Without true values the weights are named, so that equal ones cannot take their place."""
    _, contents, results = dataset
    settings = contents.settings
    changes = rate_settings.SettingsChanges(
        method=settings.method.name,
        beta=settings.method.beta,
        criterion=settings.method.criterion,
        equal_weights=settings.equal_weights,
        estimate_weights=settings.weighting.weights,
        cut_off=settings.weighting.cut_off,
        performance_weights=settings.performance_weights,
    )
    if results and results.scored and contents.withheld:
        changes["estimate_weights"] = results.scored.chosen
    if exposure := settings.exposure:
        changes["hours_per_operation"] = exposure.hours_per_operation
        changes["hours_per_year"] = exposure.hours_per_year
    if contents.network and contents.network.anchor:
        changes["anchor_event"], changes["anchor_rate"] = contents.network.anchor
    rate_settings.change_settings(study, user, **changes)
    asked = study.questionnaire.questions
    for code, measurement in settings.measured.items():
        rate_settings.set_measurement(asked.get(code__iexact=code), user, measurement)
    ids = dict(asked.values_list("code", "pk"))
    Observation.objects.bulk_create(
        Observation(
            question_id=ids[code], count=c.count, exposure=c.exposure, source=c.source, date=c.date
        )
        for code, counts in match_counts(settings.observed, list(ids)).items()
        for c in counts
    )


def _add_answers(questionnaire: Questionnaire, user: User | None, contents: Contents) -> None:
    panel = contents.panel
    if contents.network:
        adopt_comparisons(questionnaire, user, panel, contents.network)
        return
    adopt_panel(
        questionnaire, _by_background(panel) if contents.settings.performance_weights else panel
    )
    if contents.estimates:
        responses = list(questionnaire.responses.order_by("pk"))[-len(panel.experts) :]
        store_estimates(questionnaire, responses, contents.estimates, user)


def _by_background(panel: BasePanel) -> BasePanel:
    """Performance weights are the study's to work out, and must not pass for given ones."""
    scores = np.array([total_score(panel.criteria, b) for b in panel.backgrounds], dtype=float)
    if (scores > 0).all():
        return replace(panel, scores=scores, given_weights=False)
    return replace(panel, scores=np.ones(len(scores)), given_weights=True)


def _needs_true_values(dataset: Verified) -> bool:
    _, contents, results = dataset
    if not (contents.withheld and results and results.scored):
        return False
    is_weighted = results.scored.chosen != EQUAL and results.scored.panel_calibration is not None
    return is_weighted or contents.settings.performance_weights


def _why_no_rates(contents: Contents) -> str:
    assert contents.withheld
    why = (
        "The study has no rates yet: the dataset's rest on performance weights, and it withholds "
        f"the true values behind them. Enter those of {listing(contents.withheld.seeds)}"
    )
    if contents.withheld.hidden:
        why += f", and import the withheld answers to {listing(contents.withheld.hidden)}"
    return f"{why}. Or choose other weights under Method, which give other rates."


def _check_rates(study: Study, results: Results, no_rates: list[str]) -> None:
    refusal = "A study cannot reproduce this dataset's rates, so nothing was imported."
    remedy = "Its rates.csv can still be used as it is."
    try:
        rate_set = prepare_rate_set(study)
    except InputError as error:
        raise InputError(f"{refusal} The study would say: “{error}” {remedy}") from error
    published = [record for record in results.records if record["event"] not in no_rates]
    if different := different_rates(published, rate_set.records if rate_set else ()):
        raise InputError(f"{refusal} They would differ for {listing(different)}. {remedy}")
