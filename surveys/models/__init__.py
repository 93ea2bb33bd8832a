"""The tables of questionnaires and their panels.

Only an ``Invitation`` holds a name or an address.
"""

from surveys.models.panels import Expert, Invitation, Response, ResponseImport
from surveys.models.questionnaires import Change, Pair, Question, Questionnaire, Round, Section

__all__ = [
    "Change",
    "Expert",
    "Invitation",
    "Pair",
    "Question",
    "Questionnaire",
    "Response",
    "ResponseImport",
    "Round",
    "Section",
]
