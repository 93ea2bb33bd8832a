"""The forms that experts fill in. Their field names are the keys of a draft."""

from collections.abc import Iterable, Mapping
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Field, Layout
from django import forms
from django.utils.translation import gettext as _

from surveys.kinds import kind_of
from surveys.kinds.fields import Choice, Option
from surveys.kinds.items import Item
from surveys.methods.criteria import FIELD
from surveys.methods.packing import code_at
from surveys.models import Questionnaire, Response, Section
from surveys.services.answering import LONGEST_COMMENT, LONGEST_FIELD, Save, value_of
from surveys.wording import translated


class SaveForm(forms.Form):
    """What orders one save among others; see ``services.answering``."""

    # The questionnaire's ``round_and_scale``, under the name by which open pages send it.
    edition = forms.CharField(max_length=30, widget=forms.HiddenInput)
    writer = forms.SlugField(max_length=32, widget=forms.HiddenInput)
    sequence = forms.IntegerField(min_value=0, max_value=2**31, widget=forms.HiddenInput)
    base = forms.IntegerField(min_value=0, max_value=2**31, widget=forms.HiddenInput)


def read_save(posted: Mapping[str, Any]) -> Save | None:
    """By the form's fields alone: making the form itself would add a fifth to every save."""
    try:
        given = {
            name: field.clean(posted.get(name)) for name, field in SaveForm.base_fields.items()
        }
    except forms.ValidationError:
        return None
    values = dict(posted.items())
    return Save(given["edition"], given["writer"], given["sequence"], given["base"], values)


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
            Option(level.code, translated(level.label, level.label_zh))
            for level in criterion.levels
        ]
        label = translated(criterion.label, criterion.label_zh)
        fields[f"b-{criterion.key}"] = Choice(label, options, required=True)
    return DraftForm(fields, response, check)


def questions_form(
    questionnaire: Questionnaire,
    items: Iterable[Item],
    commented: Section | None,
    response: Response,
    previous: Response | None,
    feedback: Mapping[str, list[int]],
    check: bool,
) -> DraftForm:
    kind = kind_of(questionnaire)
    answers = kind.answers(questionnaire)
    fields: dict[str, forms.Field] = {}
    for item in items:
        choice = kind.field(answers, item)
        if tally := feedback.get(str(item.slot)):
            choice.panel_size = sum(tally)
            for option in choice.options:
                option.share = round(100 * tally[int(option.value) - 1] / sum(tally))
        if previous:
            code = code_at(previous.answers, item.slot)
            choice.previous = kind.wording(answers, item, code) if code else _("No answer")
        fields[f"q{item.slot}"] = choice
    if commented:
        fields[f"c{commented.pk}"] = forms.CharField(
            label=_("Comment on this section (optional)"),
            required=False,
            max_length=LONGEST_COMMENT,
            widget=forms.Textarea({"rows": 2}),
        )
    return DraftForm(fields, response, check)
