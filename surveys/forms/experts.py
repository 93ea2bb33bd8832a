"""The forms that experts fill in. Their field names are the keys of a draft."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Field, Layout
from django import forms
from django.utils.translation import gettext as _

from surveys.methods.criteria import FIELD
from surveys.models import Question, Questionnaire, Response, Section
from surveys.services.answering import LONGEST_COMMENT, LONGEST_FIELD, Save, value_of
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
                Field(key, template="surveys/expert/choice.html")
                if isinstance(field, Choice)
                else key
                for key, field in fields.items()
            )
        )


class Choice(forms.ChoiceField):
    """``options`` hold a value and a label, and in a further round the panel's share."""

    widget = forms.RadioSelect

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


def questions_form(
    questionnaire: Questionnaire,
    questions: Iterable[Question],
    commented: Section | None,
    response: Response,
    previous: Response | None,
    feedback: Mapping[str, list[int]],
    check: bool,
) -> DraftForm:
    labels = [translated(term.label, term.label_zh) for term in questionnaire.scale.terms]
    words = [word for label in labels for word in label.split()]
    side_by_side = len(labels) <= _MOST_SIDE_BY_SIDE and max(map(len, words)) <= _LONGEST_WORD
    fields: dict[str, forms.Field] = {}
    for question in questions:
        key, tally = f"q{question.slot}", feedback.get(str(question.slot), [])
        options: list[dict[str, Any]] = [
            {"value": str(code), "label": label} for code, label in enumerate(labels, start=1)
        ]
        for option, experts in zip(options, tally, strict=False):
            option["share"] = round(100 * experts / sum(tally))
        choice = Choice(
            translated(question.label, question.label_zh), options, question.section.required
        )
        choice.side_by_side, choice.panel_size = side_by_side, sum(tally)
        if previous:
            code = value_of(previous, key)
            choice.previous = labels[int(code) - 1] if code else _("No answer")
        fields[key] = choice
    if commented:
        fields[f"c{commented.pk}"] = forms.CharField(
            label=_("Comment on this section (optional)"),
            required=False,
            max_length=LONGEST_COMMENT,
            widget=forms.Textarea({"rows": 2}),
        )
    return DraftForm(fields, response, check)
