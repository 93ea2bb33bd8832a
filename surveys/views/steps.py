"""The steps of a questionnaire as an expert sees them, for real and in the admin's preview."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.translation.trans_real import parse_accept_lang_header

from likelypath.views.pages import Context
from surveys.forms.experts import SaveForm, background_form, questions_form
from surveys.kinds import by_kind, kind_of
from surveys.kinds.items import Item
from surveys.kinds.keys import slot_of
from surveys.methods.packing import code_at
from surveys.models import Questionnaire, Response
from surveys.services import answering, asking
from surveys.views import estimating
from surveys.views.paging import Page, PaperPart, on_paper, paginate
from surveys.views.reviewing import background_answers, review_rows
from surveys.wording import heading, translated

WELCOME, BACKGROUND, PRACTICE, REVIEW = "welcome", "background", "practice", "review"

# A longer review lists pages, not answers.
_MOST_ANSWERS_REVIEWED = 300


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
    """``path`` gives a step's address, and every page gets ``links``.

    In a preview the response is blank and never saved.
    """

    request: HttpRequest
    questionnaire: Questionnaire
    response: Response
    path: Callable[[str], str]
    preview: bool = False
    links: Context = field(default_factory=dict)

    @property
    def unit(self) -> str:
        return translated(self.questionnaire.unit, self.questionnaire.unit_zh)

    @cached_property
    def items(self) -> list[Item]:
        return asking.asked_items(self.questionnaire, self.response)

    @cached_property
    def pages(self) -> list[Page]:
        return paginate(self.questionnaire, self.items, self.unit)

    @property
    def paper(self) -> list[tuple[Page, list[PaperPart]]]:
        return [(page, on_paper(self.questionnaire, page, self.unit)) for page in self.pages]

    @cached_property
    def steps(self) -> list[str]:
        practice = [PRACTICE] if self._needs_practice() else []
        return [WELCOME, BACKGROUND, *practice, *(page.step for page in self.pages), REVIEW]

    def _needs_practice(self) -> bool:
        """Whoever gave estimates in an earlier round has had it."""
        if not any(kind.has_practice for kind in by_kind(self.questionnaire, self.items)):
            return False
        if self.questionnaire.round_number == 1 or not self.response.expert_id:
            return True
        last = asking.previous_response(self.response.expert, self.questionnaire.round_number)
        return not (last and last.estimates)

    @cached_property
    def _faulty_slots(self) -> set[int]:
        return {item.slot for item in asking.faulty(self.questionnaire, self.items, self.response)}

    def url(self, step: str, flag: str = "") -> str:
        address = f"{self.path(step)}?lang={translation.get_language()}"
        return f"{address}&{flag}=1" if flag else address

    def page(self, step: str) -> Page | None:
        return next((page for page in self.pages if page.step == step), None)

    def is_complete(self, step: str) -> bool:
        if page := self.page(step):
            return not (asking.unanswered(page.items, self.response) or self._faulty(page))
        return step != BACKGROUND or not asking.lacks_background(self.questionnaire, self.response)

    def _faulty(self, page: Page) -> int:
        return sum(item.slot in self._faulty_slots for item in page.items)

    def answered(self, page: Page) -> int:
        slots = {item.slot for item in page.items} - self._faulty_slots
        return sum(map(self.response.has_answer, slots))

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
        edits: dict[int | None, int] = {}
        for key, (edit, _) in self.response.stamps.items():
            edits[slot_of(key)] = max(edit, edits.get(slot_of(key), 0))
        step, latest = self.steps[2], 0
        for page in self.pages:
            edit = max(edits.get(item.slot, 0) for item in page.items)
            if edit > latest:
                finished = self.answered(page) == len(page.items)
                step, latest = self.steps[self.steps.index(page.step) + finished], edit
        earlier = self.steps[: self.steps.index(step)]
        return next((other for other in earlier if not self.is_complete(other)), step)

    def move_on(self, step: str) -> HttpResponse:
        """Follow the button that was pressed on ``step``."""
        position = self.steps.index(step)
        button = self.request.POST.get("go")
        if button == estimating.SAY:
            return estimating.say_back(self.request, self.questionnaire)
        if button == estimating.TRY and step == PRACTICE:
            return self.show(step)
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
        context |= self.links
        context |= {
            "visit": self,
            "questionnaire": questionnaire,
            "title": heading(questionnaire.study.title, questionnaire.title_zh),
            "unit": self.unit,
        }
        return render(self.request, f"surveys/expert/{template}.html", context, status=status)

    def show(self, step: str, /, **context: object) -> HttpResponse:
        questionnaire, response = self.questionnaire, self.response
        if step == WELCOME:
            kinds = by_kind(questionnaire, self.items) or {kind_of(questionnaire): []}
            return self.render(
                "welcome",
                introduction=translated(questionnaire.introduction, questionnaire.introduction_zh),
                consent=translated(questionnaire.consent, questionnaire.consent_zh),
                announcement=" ".join(kind.announcement(len(own)) for kind, own in kinds.items()),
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
        if step == PRACTICE:
            practice = estimating.practice(questionnaire, self.request.POST)
            return self.render("practice", **practice, **context)
        if page := self.page(step):
            commented = (
                page.group.section if page.part == page.parts and not page.group.control else None
            )
            form = questions_form(questionnaire, page.items, commented, response, check)
            if "contradiction" in self.request.GET:
                context["contradiction"] = self.contradiction(step)
            begun = self.answered(page) or self._faulty(page)
            return self.render("questions", form=form, page=page, begun=begun, **context)
        return self.render("review", **self._review(), **context)

    def _review(self) -> dict[str, object]:
        in_full = len(self.items) <= _MOST_ANSWERS_REVIEWED
        summaries = []
        for page in self.pages:
            listed = [item for item in page.items if in_full or item.slot in self._faulty_slots]
            complete = self.is_complete(page.step)
            summaries.append(
                {
                    "page": page,
                    "url": self.url(page.step, "" if complete else "check"),
                    "answered": self.answered(page),
                    "faulty": self._faulty(page),
                    "complete": complete,
                    "contradiction": self.contradiction(page.step),
                    "rows": review_rows(
                        self.questionnaire, listed, self.response, self._faulty_slots
                    ),
                }
            )
        missing = asking.unanswered(self.items, self.response)
        return {
            "summaries": summaries,
            "background": background_answers(self.questionnaire, self.response),
            "background_url": self.url(BACKGROUND),
            "faulty": bool(self._faulty_slots),
            "incomplete": not self.is_complete(BACKGROUND)
            or any(item.slot not in self._faulty_slots for item in missing),
        }
