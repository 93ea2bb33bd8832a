"""The steps of a questionnaire as an expert sees them, for real and in the admin's preview."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation.trans_real import parse_accept_lang_header

from surveys.forms.experts import SaveForm, background_form, questions_form
from surveys.kinds import kind_of
from surveys.kinds.items import Group, Item
from surveys.methods.packing import code_at
from surveys.models import Questionnaire, Response
from surveys.services import answering
from surveys.wording import translated

WELCOME, BACKGROUND, REVIEW = "welcome", "background", "review"

# A longer section continues on further pages, and a longer review lists pages, not answers.
QUESTIONS_A_PAGE = 50
_MOST_ANSWERS_REVIEWED = 300


@dataclass(frozen=True)
class Page:
    step: str
    group: Group
    stem: str
    items: list[Item]
    part: int
    parts: int

    @property
    def title(self) -> str:
        title = self.group.title or gettext("The sections")
        return f"{title} ({self.part}/{self.parts})" if self.parts > 1 else title


def choose_language(request: HttpRequest, preferred: str = "") -> str:
    accepted = (
        code for code, _ in parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    )
    for wish in (request.GET.get("lang", ""), preferred, *accepted):
        for code, _ in settings.LANGUAGES:
            if wish[:2] == code[:2]:
                return code
    return settings.LANGUAGE_CODE


@dataclass
class Visit:
    """``path`` gives a step's address. In a preview the response is blank and never saved."""

    request: HttpRequest
    questionnaire: Questionnaire
    response: Response
    path: Callable[[str], str]
    preview: bool = False

    @property
    def unit(self) -> str:
        return translated(self.questionnaire.unit, self.questionnaire.unit_zh)

    @cached_property
    def pages(self) -> list[Page]:
        pages: list[Page] = []
        asked = answering.asked_items(self.questionnaire, self.response)
        for group, members in groupby(asked, lambda item: item.group):
            items, stem = list(members), kind_of(self.questionnaire).stem(group, self.unit)
            starts = range(0, len(items), QUESTIONS_A_PAGE)
            for part, start in enumerate(starts, start=1):
                chunk = items[start : start + QUESTIONS_A_PAGE]
                pages.append(Page(str(len(pages) + 1), group, stem, chunk, part, len(starts)))
        return pages

    @cached_property
    def steps(self) -> list[str]:
        return [WELCOME, BACKGROUND, *(page.step for page in self.pages), REVIEW]

    @property
    def _item_count(self) -> int:
        return sum(len(page.items) for page in self.pages)

    def url(self, step: str, flag: str = "") -> str:
        address = f"{self.path(step)}?lang={translation.get_language()}"
        return f"{address}&{flag}=1" if flag else address

    def page(self, step: str) -> Page | None:
        return next((page for page in self.pages if page.step == step), None)

    def is_complete(self, step: str) -> bool:
        if page := self.page(step):
            return not answering.unanswered(page.items, self.response)
        return step != BACKGROUND or not answering.lacks_background(
            self.questionnaire, self.response
        )

    def answered(self, page: Page) -> int:
        return sum(bool(code_at(self.response.answers, item.slot)) for item in page.items)

    def contradiction(self, step: str) -> list[str]:
        """On a group's last page, the answers that fit each other worst, if they clash."""
        page = self.page(step)
        if not page or page.part < page.parts:
            return []
        items = [item for other in self.pages if other.group == page.group for item in other.items]
        codes = {item: code_at(self.response.answers, item.slot) for item in items}
        given = {item: code for item, code in codes.items() if code}
        clashing = kind_of(self.questionnaire).clashes(given)
        worded = answering.worded_answers(self.questionnaire, clashing, self.response)
        return [f"{item.label} → {answer}" for item, answer in worded]

    def resume_step(self) -> str:
        """The first incomplete step, or else the page they last changed or the one after it."""
        stamps = self.response.stamps
        step, latest = self.steps[2], 0
        for page in self.pages:
            edit = max(stamps.get(f"q{item.slot}", [0])[0] for item in page.items)
            if edit > latest:
                finished = self.answered(page) == len(page.items)
                step, latest = self.steps[self.steps.index(page.step) + finished], edit
        earlier = self.steps[: self.steps.index(step)]
        return next((other for other in earlier if not self.is_complete(other)), step)

    def move_on(self, step: str) -> HttpResponse:
        """Follow the button that was pressed on ``step``."""
        position = self.steps.index(step)
        button = self.request.POST.get("go")
        if button in dict(settings.LANGUAGES):
            return redirect(f"{self.path(step)}?lang={button}")
        if button == "back":
            return redirect(self.url(self.steps[max(position - 1, 0)]))
        if not self.preview and not self.is_complete(step):
            return redirect(self.url(step, "check"))
        if button == "next" and self.contradiction(step):
            return redirect(self.url(step, "contradiction"))
        if button == "skip" and (page := self.page(step)):
            position += page.parts - page.part
        return redirect(self.url(self.steps[min(position + 1, len(self.steps) - 1)]))

    def render(self, template: str, status: int = 200, /, **context: object) -> HttpResponse:
        questionnaire = self.questionnaire
        context |= {
            "visit": self,
            "questionnaire": questionnaire,
            "title": translated(questionnaire.study.title, questionnaire.title_zh),
            "unit": self.unit,
        }
        return render(self.request, f"surveys/expert/{template}.html", context, status=status)

    def show(self, step: str, /, **context: object) -> HttpResponse:
        questionnaire, response = self.questionnaire, self.response
        if step == WELCOME:
            return self.render(
                "welcome",
                introduction=translated(questionnaire.introduction, questionnaire.introduction_zh),
                consent=translated(questionnaire.consent, questionnaire.consent_zh),
                announcement=kind_of(questionnaire).announcement(self._item_count),
                **context,
            )
        check = "check" in self.request.GET
        start = {"edition": questionnaire.round_and_scale, "sequence": 0, "base": response.edits}
        context |= {
            "number": self.steps.index(step),
            "total": len(self.steps) - 1,
            "save_form": SaveForm(initial=start | {"writer": secrets.token_hex(6)}),
        }
        if step == BACKGROUND:
            return self.render(
                "background", form=background_form(questionnaire, response, check), **context
            )
        if page := self.page(step):
            previous, feedback = None, {}
            if questionnaire.round_number > 1:
                feedback = questionnaire.rounds.get(number=questionnaire.round_number).feedback
                if not self.preview:
                    previous = answering.previous_response(response.expert, response.round_number)
            commented = (
                page.group.section if page.part == page.parts and not page.group.control else None
            )
            form = questions_form(
                questionnaire, page.items, commented, response, previous, feedback, check
            )
            if "contradiction" in self.request.GET:
                context["contradiction"] = self.contradiction(step)
            return self.render(
                "questions", form=form, page=page, answered=self.answered(page), **context
            )
        return self.render("review", **self._review(), **context)

    def _review(self) -> dict[str, object]:
        in_full = self._item_count <= _MOST_ANSWERS_REVIEWED
        summaries = [
            {
                "page": page,
                "url": self.url(page.step, "" if self.is_complete(page.step) else "check"),
                "answered": self.answered(page),
                "complete": self.is_complete(page.step),
                "contradiction": self.contradiction(page.step),
                "answers": answering.worded_answers(
                    self.questionnaire, page.items if in_full else (), self.response
                ),
            }
            for page in self.pages
        ]
        background = []
        for criterion in self.questionnaire.criteria:
            level = criterion.level(self.response.background.get(criterion.key))
            answer = translated(level.label, level.label_zh) if level else None
            background.append((translated(criterion.label, criterion.label_zh), answer))
        return {
            "summaries": summaries,
            "background": background,
            "background_url": self.url(BACKGROUND),
            "incomplete": not all(map(self.is_complete, self.steps)),
        }
