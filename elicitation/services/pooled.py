"""The contract between a kind of question and the function that turns its answers into rates."""

from collections.abc import Callable
from dataclasses import dataclass, field

from django.utils.module_loading import import_string

from elicitation.files.rate_sets import Division, Facts
from elicitation.methods.anp import Anchor
from elicitation.methods.records import RateRecord
from elicitation.methods.review import Settings
from surveys.kinds.kind import QuestionKind
from surveys.methods.panel import BasePanel
from surveys.models import Questionnaire


@dataclass(frozen=True)
class Pooled:
    """``records`` has one entry per question. The caller adds wording and measured rates."""

    records: list[RateRecord]
    facts: Facts
    subgroups: list[Division] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


# The panel's scores are all 1 already, if the settings ask for equal weights.
Pooler = Callable[[Questionnaire, BasePanel, Settings, Anchor | None], Pooled]


def pooler_of(kind: QuestionKind) -> Pooler:
    return import_string(kind.pooler)
