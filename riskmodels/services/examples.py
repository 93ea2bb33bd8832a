"""The example studies. They load through the importers that every study uses."""

from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction

from likelypath.models import Study
from likelypath.services.studies import create_study
from likelypath.tables.source import Source
from riskmodels.analyses import ADVICE, PATHS, RISK, SCENARIOS
from riskmodels.methods.scenarios import FACTOR, OUT_OF_SERVICE, Change
from riskmodels.models import Scenario
from riskmodels.services import analyses, scenarios, versions
from surveys.methods.scales import FIVE_POINT
from surveys.models import Questionnaire
from surveys.services import imports, invitations, questionnaires, questions

FOLDER = Path(__file__).resolve().parent.parent / "examples"

_AMMONIA_SCENARIOS = {
    "Staff shortage (illustrative)": Change(FACTOR, "Human factor", 2),
    "No dispersion barrier": Change(OUT_OF_SERVICE, "83"),
}


def _file(study: Study, name: str) -> Source:
    return Source(name, (FOLDER / study.example / name).read_bytes())


def _analyse(study: Study, model: str, nodes: str = "") -> None:
    source = _file(study, model)
    draft, _ = versions.read_draft(study, source, _file(study, nodes) if nodes else None)
    versions.store_version(versions.prepare_version(study, draft, source.name, None))
    if not nodes:
        analyses.launch(study, None, RISK)
    analyses.launch(study, None, PATHS)
    analyses.launch(study, None, ADVICE)
    if study.scenarios.exists():
        analyses.launch(study, None, SCENARIOS)


def _load_ammonia(study: Study) -> None:
    questionnaire = study.questionnaire
    questionnaires.set_scale(questionnaire, None, FIVE_POINT)
    questions.import_questions(questionnaire, None, _file(study, "questionnaire.csv"))
    imports.import_responses(questionnaire, _file(study, "responses.csv"))
    questionnaires.set_state(questionnaire, Questionnaire.State.OPEN)
    for name, change in _AMMONIA_SCENARIOS.items():
        scenarios.save_scenario(Scenario(study=study), name, [change])
    _analyse(study, "bowtie.csv")


def _load_fpso(study: Study) -> None:
    _analyse(study, "edges.csv", "nodes.csv")


def _load_wharf(study: Study) -> None:
    _analyse(study, "tree.csv")


def _load_lng(study: Study) -> None:
    questionnaire = study.questionnaire
    questionnaires.set_texts(
        questionnaire,
        None,
        unit="per bunkering operation",
        unit_zh="在每次加注作业中",
        introduction="This example asks about events that can occur while a ship takes on LNG fuel "
        "alongside other operations. Your answers join a simulated panel.",
    )
    questionnaires.set_target(
        questionnaire, population=500, margin=0.05, confidence=0.9, proportion=0.9
    )
    questions.import_questions(questionnaire, None, _file(study, "questionnaire.csv"))
    imports.import_responses(questionnaire, _file(study, "simulated-responses.csv"), simulated=True)
    questionnaires.set_state(questionnaire, Questionnaire.State.OPEN)
    invitations.set_open_link(questionnaire, enabled=True)


# The dashboard lists the newest study first, so the one to begin with comes last.
_EXAMPLES = {
    "lng": (
        "LNG bunkering (simulated panel)",
        "The 41 questions of Fan, Enshaei and Jayasinghe, Data 7, 60 (2022). The 137 responses are "
        "simulated: they are not the paper's, and no expert gave them.",
        _load_lng,
    ),
    "fpso": (
        "FPSO oil and gas leakage",
        "The risk network of Wang, Sun, Sun, Meng and Kang, Water 14, 2857 (2022), with the "
        "paper's own probabilities.",
        _load_fpso,
    ),
    "wharf": (
        "Oil wharf fire and explosion",
        "The fault tree of Hou and Zhao, Based on Fuzzy Bayesian Network of Oil Wharf Handling "
        "Risk Assessment (2016). Six probabilities are the paper's. The others are illustrative, "
        "and most gate types are assumed: each event's details say which.",
        _load_wharf,
    ),
    "ammonia": (
        "Ammonia leakage at a process plant",
        "The four experts' judgements and the bow-tie of Sun, Wang, Yang and Reniers, J. Loss "
        "Prev. Process Ind. 68, 104322 (2020). The weights and the scale are fitted to the paper's "
        "results, and the consequence sequences are inferred from its text.",
        _load_ammonia,
    ),
}


def load_examples(owner: User) -> dict[str, Study]:
    """Load those that are not there yet, each whole or not at all."""
    studies = {}
    for name, (title, description, load) in _EXAMPLES.items():
        with transaction.atomic():
            study = Study.objects.filter(example=name).first()
            if study is None:
                study = create_study(owner, title, description, example=name)
                load(study)
        studies[name] = study
    return studies
