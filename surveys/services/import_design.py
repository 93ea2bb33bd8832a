"""The questions and the scale that an import is read by: the study's, or those it would bring."""

from dataclasses import dataclass

from django.contrib.auth.models import User

from surveys.files import columns, vocabulary
from surveys.files.questionnaires import DEFAULT_SECTION
from surveys.methods.panel import Prompt
from surveys.methods.scales import BUILT_IN, Scale
from surveys.models import Questionnaire, ResponseImport
from surveys.services import questionnaires, questions
from surveys.services.changes import has_ratings


@dataclass(frozen=True)
class Design:
    """``slots`` are where each prompt's answers are stored. ``is_new`` is of the questions."""

    prompts: list[Prompt]
    slots: list[int]
    scale: Scale
    is_new: bool


def design_of(staged: ResponseImport) -> Design:
    questionnaire, scale = staged.questionnaire, scale_of(staged)
    if existing := list(questionnaire.rated_questions()):
        return Design([q.prompt for q in existing], [q.slot for q in existing], scale, False)
    roles = staged.mapping["roles"]
    prompts = [prompt for prompt in offered(staged) if columns.QUESTION + prompt.code in roles]
    first = questionnaire.slots_used
    return Design(prompts, list(range(first, first + len(prompts))), scale, True)


def offered(staged: ResponseImport) -> list[Prompt]:
    """For a study without questions, the question that each column would be."""
    return [Prompt(code, label, DEFAULT_SECTION) for code, label in staged.mapping["questions"]]


def scale_of(staged: ResponseImport) -> Scale:
    """Once experts have rated, the study's scale is the only one."""
    mapping, questionnaire = staged.mapping, staged.questionnaire
    if not (mapping["terms"] or mapping["scale"]) or has_ratings(questionnaire):
        return questionnaire.scale
    if mapping["terms"]:
        return vocabulary.scale_of(mapping["terms"])
    return BUILT_IN[mapping["scale"]]


def adopt(questionnaire: Questionnaire, user: User | None, design: Design) -> None:
    if design.scale != questionnaire.scale:
        questionnaires.set_scale(questionnaire, user, design.scale)
    if design.is_new:
        questions.add_questions(questionnaire, user, design.prompts)
