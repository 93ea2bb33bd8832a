from surveys.models.panels import Expert, Invitation, Response, ResponseImport
from surveys.models.questionnaires import Change, Question, Questionnaire, Round, Section

__all__ = [
    "Change",
    "Expert",
    "Invitation",
    "Question",
    "Questionnaire",
    "Response",
    "ResponseImport",
    "Round",
    "Section",
]
