"""Forms for invitees and responses."""

from django import forms
from django.conf import settings

from likelypath.forms import LineField, TableForm, UploadField, text_area

# Above this, a menu of every question beside every column would make a page of many megabytes.


def _language_field() -> forms.ChoiceField:
    choices = [("", "Their browser's"), *settings.LANGUAGES]
    return forms.ChoiceField(choices=choices, required=False)


class InviteForm(TableForm):
    invitees = forms.CharField(
        required=False,
        widget=text_area(3, placeholder="Name <address@example.org>"),
        help_text="One a line: a name, an email address or both.",
    )
    file = UploadField(
        required=False,
        label="Or a table of invitees",
        help_text="With the columns name and email, and optionally language.",
    )
    language = _language_field()

    def clean(self) -> None:
        given = [name for name in ("invitees", "file") if self.cleaned_data.get(name)]
        if len(given) != 1 and not self.errors:
            raise forms.ValidationError("Either type the invitees or choose a file.")


class InviteeForm(forms.Form):
    name = LineField(required=False, max_length=200)
    email = forms.EmailField(required=False, max_length=254)
    language = _language_field()


class ExclusionForm(forms.Form):
    reason = LineField(
        max_length=500, label="Reason for excluding it", help_text="It is kept on record."
    )
