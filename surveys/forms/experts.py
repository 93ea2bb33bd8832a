"""The forms that experts fill in. Their field names are the keys of a draft."""

from collections.abc import Mapping, Sequence
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Field, Layout
from django import forms
from django.utils.translation import gettext as _

from surveys.kinds import by_kind
from surveys.kinds.fields import Asked, Choice, Option, Reason
from surveys.kinds.items import Item
from surveys.kinds.keys import answer_key, reason_key, value_of
from surveys.methods.criteria import FIELD
from surveys.models import Questionnaire, Response, Round, Section
from surveys.services.answering import Save, worded_answers
from surveys.services.asking import previous_response
from surveys.services.feedback import shared_reasons
from surveys.services.offers import LONGEST_COMMENT, LONGEST_FIELD, LONGEST_REASON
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
    order = (given["edition"], given["writer"], given["sequence"], given["base"])
    return Save(*order, values, whole_page="go" in posted)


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
                Field(key, template=field.template) if isinstance(field, Asked) else key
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


def further_round(questionnaire: Questionnaire) -> Round | None:
    if questionnaire.round_number == 1:
        return None
    return questionnaire.rounds.get(number=questionnaire.round_number)


def asked_fields(
    questionnaire: Questionnaire, items: Sequence[Item], response: Response
) -> list[Asked]:
    """One for each item, of that item's kind, with its help and the options that go with it."""
    further = further_round(questionnaire)
    by_slot: dict[int, Asked] = {}
    for kind, members in by_kind(questionnaire, items).items():
        fields = kind.fields(questionnaire, members, response, further)
        by_slot |= {item.slot: field for item, field in zip(members, fields, strict=True)}
    for item in items:
        field = by_slot[item.slot]
        field.helps = item.helps
        # One that was given while it was offered stays an answer.
        field.offers_unsure = questionnaire.allows_unsure or response.is_unsure(item.slot)
        if questionnaire.asks_reasons:
            key = reason_key(item.slot)
            field.reason = Reason(key, value_of(response, key), LONGEST_REASON)
    return [by_slot[item.slot] for item in items]


def _add_earlier_rounds(
    questionnaire: Questionnaire, fields: Mapping[Item, Asked], response: Response
) -> None:
    reasons = shared_reasons(questionnaire, {item.slot for item in fields})
    for item, field in fields.items():
        field.shared_reasons = reasons.get(item.slot, [])
    if response.expert_id and (last := previous_response(response.expert, response.round_number)):
        for item, answer in worded_answers(questionnaire, fields, last):
            fields[item].previous = answer or _("No answer")


def questions_form(
    questionnaire: Questionnaire,
    items: Sequence[Item],
    commented: Section | None,
    response: Response,
    check: bool,
) -> DraftForm:
    asked = dict(zip(items, asked_fields(questionnaire, items, response), strict=True))
    if questionnaire.round_number > 1:
        _add_earlier_rounds(questionnaire, asked, response)
    fields: dict[str, forms.Field] = {answer_key(item.slot): asked[item] for item in items}
    if commented:
        fields[f"c{commented.pk}"] = forms.CharField(
            label=_("Comment on this section (optional)"),
            required=False,
            max_length=LONGEST_COMMENT,
            widget=forms.Textarea({"rows": 2}),
        )
    return DraftForm(fields, response, check)
