"""A dataset's contents, from the tables that hold what was asked and answered."""

from dataclasses import replace

import numpy as np

from elicitation.files.datasets import estimate_reading
from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.manifest import COMPARISONS, ESTIMATES, RATINGS, Files, Manifest
from elicitation.files.datasets.network import Network
from elicitation.files.datasets.network_tables import read_compared
from elicitation.files.datasets.rating_tables import read_prompts, read_ratings
from elicitation.files.datasets.tables import criterion_columns
from likelypath.errors import located
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.tables.table import Table
from surveys.files.scales import read_scale
from surveys.methods.criteria import FIELD
from surveys.methods.panel import BasePanel
from surveys.methods.scales import BUILT_IN, Scale


def _source(files: Files, name: str) -> Source:
    if name not in files:
        raise located(name, "The file is missing. Download the dataset again.")
    return Source(name, files[name], plain=True)


def open_table(files: Files, name: str, *columns: str) -> Table:
    return read_table(_source(files, name), columns)


def read_contents(files: Files, manifest: Manifest) -> Contents:
    experts = _read_experts(open_table(files, "experts.csv", "expert", "score"), manifest)
    contents = Contents(experts, manifest.settings, shown_criterion=manifest.shown_criterion)
    if RATINGS in manifest.holds:
        contents = _with_ratings(contents, files)
    if COMPARISONS in manifest.holds:
        contents = _with_comparisons(contents, files, manifest)
    if ESTIMATES in manifest.holds:
        contents = _with_estimates(contents, files, manifest)
    return contents


def _read_experts(table: Table, manifest: Manifest) -> BasePanel:
    scores = [table.number(i, "score", text) for i, text in enumerate(table.column("score"))]
    if min(scores) < 0:
        raise table.error(scores.index(min(scores)), "score", "A score cannot be below 0.")
    backgrounds = [{FIELD: field} if field else {} for field in table.column(FIELD)]
    for name, criterion in criterion_columns(manifest.criteria).items():
        codes = {level.label: level.code for level in criterion.levels}
        for background, label in zip(backgrounds, table.column(name), strict=True):
            if label in codes:
                background[criterion.key] = codes[label]
    return BasePanel(
        events=(),
        experts=tuple(table.ids("expert")),
        codes=np.zeros((len(scores), 0), dtype=np.uint8),
        scores=np.array(scores),
        criteria=manifest.criteria,
        backgrounds=backgrounds,
        simulated=[mark == "yes" for mark in table.column("simulated")],
        given_weights=manifest.given_weights,
    )


def _with_ratings(contents: Contents, files: Files) -> Contents:
    prompts, wording = read_prompts(open_table(files, "questionnaire.csv", "code", "label"))
    scale = _named(read_scale(_source(files, "scale.csv")))
    responses = open_table(files, "responses.csv", "expert")
    panel = read_ratings(responses, contents.panel, prompts, scale)
    return replace(contents, panel=panel, wording=wording)


def _named(scale: Scale) -> Scale:
    """The built-in scale that ``scale`` is, if it is one."""
    for known in BUILT_IN.values():
        if tuple(replace(term, aliases=()) for term in known.terms) == scale.terms:
            return known
    return scale


def _with_comparisons(contents: Contents, files: Files, manifest: Manifest) -> Contents:
    events, wording = read_prompts(open_table(files, "questionnaire.csv", "code", "label"))
    experts = contents.panel.experts
    answers = read_compared(open_table(files, "comparisons.csv", "ratio"), events, experts)
    if "unjudged.csv" in manifest.files:
        answers += read_compared(open_table(files, "unjudged.csv", "expert"), events, experts)
    return replace(
        contents,
        settings=replace(contents.settings, relative=manifest.anchor is None),
        network=Network(events, answers, manifest.anchor),
        wording=wording,
    )


def _with_estimates(contents: Contents, files: Files, manifest: Manifest) -> Contents:
    asked = open_table(files, "questions.csv", "question")
    questions = estimate_reading.read_questions(asked)
    given = open_table(files, "estimates.csv", "expert", "question")
    estimates = estimate_reading.read_values(given, questions, contents.panel, manifest.levels)
    withheld = None
    if manifest.is_withheld:
        scores = open_table(files, "scores.csv", "expert")
        panel = open_table(files, "panel.csv", "cut_off")
        withheld = estimate_reading.read_withheld(asked, scores, panel, estimates.experts)
    wording = {**contents.wording, **estimate_reading.read_wording(asked)}
    return replace(contents, estimates=estimates, withheld=withheld, wording=wording)
