"""The forms that experts fill in. Their field names are the keys of a draft."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Field, Layout
from django import forms
from django.utils.translation import gettext as _

from surveys.methods.criteria import FIELD
from surveys.methods.packing import code_at
from surveys.methods.pairwise import EQUAL_CODE
from surveys.models import Questionnaire, Response, Section
from surveys.services.answering import LONGEST_COMMENT, LONGEST_FIELD, Save, value_of
from surveys.services.items import Element, Item, wording
from surveys.services.wording import translated

# Options sit side by side on a phone while each of their words fits a seventh of its width.
_MOST_SIDE_BY_SIDE = 7
_LONGEST_WORD = 6


class SaveForm(forms.Form):
    """What orders one save among others; see ``services.answering``."""

    edition = forms.CharField(max_length=30, widget=forms.HiddenInput)
    writer = forms.SlugField(max_length=32, widget=forms.HiddenInput)
    sequence = forms.IntegerField(min_value=0, max_value=2**31, widget=forms.HiddenInput)
    base = forms.IntegerField(min_value=0, max_value=2**31, widget=forms.HiddenInput)


def read_save(posted: Mapping[str, Any]) -> Save | None:
    form = SaveForm(posted)
    return Save(**form.cleaned_data, values=dict(posted.items())) if form.is_valid() else None


class DraftForm(forms.Form):
    """Shows the draft as it is stored. With ``check``, it marks what is required and missing."""

    def __init__(self, fields: dict[str, forms.Field], response: Response, check: bool) -> None:
        values = {key: value_of(response, key) for key in fields}
        super().__init__(
            data=values if check else None, initial=values, use_required_attribute=False
        )
        self.fields = fields
        self.helper = FormHelper()
        self.helper.form_tag = False
        self.helper.disable_csrf = True
        self.helper.layout = Layout(
            *(
                Field(key, template=field.template) if isinstance(field, Choice) else key
                for key, field in fields.items()
            )
        )


class Choice(forms.ChoiceField):
    """``options`` hold a value and a label, and in a further round the panel's share."""

    widget = forms.RadioSelect
    template = "surveys/expert/choice.html"

    def __init__(self, label: str, options: Sequence[dict[str, Any]], required: bool) -> None:
        super().__init__(
            label=label,
            choices=[(option["value"], option["label"]) for option in options],
            required=required,
            error_messages={"required": _("Please choose an answer.")},
        )
        self.options = options
        self.side_by_side = False
        self.previous = ""
        self.panel_size = 0


def background_form(questionnaire: Questionnaire, response: Response, check: bool) -> DraftForm:
    fields: dict[str, forms.Field] = {
        f"b-{FIELD}": forms.CharField(
            label=_("Professional field"),
            help_text=_("Optional. For example: industry, academia or a regulator."),
            required=False,
            max_length=LONGEST_FIELD,
            widget=forms.TextInput({"list": "fields"}),
        )
    }
    for criterion in questionnaire.criteria:
        options = [
            {"value": level.code, "label": translated(level.label, level.label_zh)}
            for level in criterion.levels
        ]
        label = translated(criterion.label, criterion.label_zh)
        fields[f"b-{criterion.key}"] = Choice(label, options, required=True)
    return DraftForm(fields, response, check)


def answer_wording(questionnaire: Questionnaire, item: Item, code: int) -> str:
    if not code:
        return ""
    if item.second is None:
        term = questionnaire.stored_scale["terms"][code - 1]
        return translated(term["label"], term["label_zh"])
    if code == EQUAL_CODE:
        return _("Equal")
    greater = item.first if code < EQUAL_CODE else item.second
    return f"{wording(greater)}, {abs(code - EQUAL_CODE) + 1}×"


def _rating(questionnaire: Questionnaire, item: Item) -> Choice:
    codes = range(1, len(questionnaire.stored_scale["terms"]) + 1)
    labels = {code: answer_wording(questionnaire, item, code) for code in codes}
    options = [{"value": str(code), "label": label} for code, label in labels.items()]
    choice = Choice(item.label, options, item.group.required)
    longest = max(len(word) for label in labels.values() for word in label.split())
    choice.side_by_side = len(labels) <= _MOST_SIDE_BY_SIDE and longest <= _LONGEST_WORD
    return choice


def _comparison(item: Item, second: Element) -> Choice:
    """Saaty's five verbal grades, with the grades for each side in a row under its name."""
    grades = {3: _("Somewhat"), 5: _("Strongly"), 7: _("Very strongly"), 9: _("Extremely")}

    def side(element: Element, sign: int) -> list[dict[str, Any]]:
        name = wording(element)
        return [
            {
                "value": str(EQUAL_CODE + sign * (times - 1)),
                "label": f"{times}× {grade}",
                "side": name,
            }
            for times, grade in grades.items()
        ]

    equal = {"value": str(EQUAL_CODE), "label": _("Equal"), "side": ""}
    choice = Choice(
        item.label, [*side(item.first, -1), equal, *side(second, 1)], item.group.required
    )
    choice.template = "surveys/expert/comparison.html"
    return choice


def questions_form(
    questionnaire: Questionnaire,
    items: Iterable[Item],
    commented: Section | None,
    response: Response,
    previous: Response | None,
    feedback: Mapping[str, list[int]],
    check: bool,
) -> DraftForm:
    fields: dict[str, forms.Field] = {}
    for item in items:
        choice = _comparison(item, item.second) if item.second else _rating(questionnaire, item)
        if tally := feedback.get(str(item.slot)):
            choice.panel_size = sum(tally)
            for option in choice.options:
                option["share"] = round(100 * tally[int(option["value"]) - 1] / sum(tally))
        if previous:
            code = code_at(previous.answers, item.slot)
            choice.previous = answer_wording(questionnaire, item, code) or _("No answer")
        fields[f"q{item.slot}"] = choice
    if commented:
        fields[f"c{commented.pk}"] = forms.CharField(
            label=_("Comment on this section (optional)"),
            required=False,
            max_length=LONGEST_COMMENT,
            widget=forms.Textarea({"rows": 2}),
        )
    return DraftForm(fields, response, check)
