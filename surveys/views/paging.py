"""How the items that an expert is asked fall into pages, on a screen and on paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from django.utils.translation import gettext

from surveys.forms.experts import asked_fields
from surveys.kinds import ESTIMATE, by_kind
from surveys.kinds.fields import Asked
from surveys.kinds.items import Group, Item
from surveys.models import Questionnaire, Response

# A longer section continues on further pages.
QUESTIONS_A_PAGE = 50


@dataclass(frozen=True)
class Page:
    step: str
    group: Group
    stem: str
    items: list[Item]
    part: int
    parts: int
    has_estimates: bool

    @property
    def title(self) -> str:
        title = self.group.title or gettext("The sections")
        return f"{title} ({self.part}/{self.parts})" if self.parts > 1 else title


@dataclass(frozen=True)
class PaperPart:
    """A page's items of one kind, which share a table."""

    template: str
    stem: str
    rows: list[tuple[Item, Asked]]


def paginate(questionnaire: Questionnaire, asked: Sequence[Item], unit: str) -> list[Page]:
    pages: list[Page] = []
    for group, members in groupby(asked, lambda item: item.group):
        items = list(members)
        starts = range(0, len(items), QUESTIONS_A_PAGE)
        for part, start in enumerate(starts, start=1):
            chunk = items[start : start + QUESTIONS_A_PAGE]
            kinds = by_kind(questionnaire, chunk)
            stem = " ".join(kind.stem(group, unit) for kind in kinds)
            step = str(len(pages) + 1)
            pages.append(Page(step, group, stem, chunk, part, len(starts), ESTIMATE in kinds))
    return pages


def on_paper(questionnaire: Questionnaire, page: Page, unit: str) -> list[PaperPart]:
    parts = []
    for kind, items in by_kind(questionnaire, page.items).items():
        rows = list(zip(items, asked_fields(questionnaire, items, Response()), strict=True))
        parts.append(PaperPart(kind.paper_template, kind.stem(page.group, unit), rows))
    return parts
