"""The site's forms, and the fields that every stage uses."""

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.files.uploadedfile import UploadedFile

from likelypath import limits
from likelypath.errors import InputError
from likelypath.models import Role
from likelypath.tables import numbers
from likelypath.tables.reading import clean
from likelypath.tables.source import Source


class LineField(forms.CharField):
    """One line of text, cleaned as a table's cell is."""

    def to_python(self, value: Any) -> str:
        return clean(super().to_python(value) or "")


class NumberField(forms.FloatField):
    """Takes every spelling that a table's cell may have, such as 1e-3, 0,5 or 5%.

    Nothing tells how a visitor writes numbers, so both 8,760 and 8.760 are asked about.
    """

    widget = forms.TextInput(attrs={"autocomplete": "off"})

    def read(self, text: str) -> float:
        return numbers.read_number(text)

    def to_python(self, value: Any) -> Any:
        if value in self.empty_values or not str(value).strip():
            return None
        try:
            return self.read(str(value))
        except InputError as error:
            raise forms.ValidationError(str(error)) from error

    def prepare_value(self, value: Any) -> Any:
        return numbers.write_number(value) if isinstance(value, float) else value


class WholeNumberField(NumberField):
    widget = forms.TextInput(attrs={"autocomplete": "off", "inputmode": "numeric"})

    def read(self, text: str) -> int:
        return numbers.read_whole_number(text)


class ProbabilityField(NumberField):
    def __init__(self, **options: Any) -> None:
        outside = "A probability lies from 0 to 1. For a percentage, write the sign: 5%%."
        messages = {"min_value": outside, "max_value": outside}
        super().__init__(min_value=0, max_value=1, error_messages=messages, **options)

    def read(self, text: str) -> float:
        return numbers.read_number(text, [numbers.POINT, numbers.COMMA])


class PercentField(NumberField):
    """Shown as 90, typed as 90 or 90%, and cleaned to 0.9. Its bounds are percentages."""

    def read(self, text: str) -> float:
        reading = numbers.interpret(text)
        if reading and reading.is_percentage:
            return round(100 * reading.value, 12)
        if reading and 0 < reading.value < 1:
            small, large = f"{reading.value:.4g}%", f"{100 * reading.value:.4g}%"
            raise InputError(f"That could be {small} or {large}. Write it with the % sign.")
        return numbers.read_number(text, [numbers.POINT, numbers.COMMA])

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, float):
            return value
        return f"{100 * value:.12g}%" if 0 < value < 0.01 else f"{100 * value:.12g}"

    def clean(self, value: Any) -> float | None:
        percent = super().clean(value)
        return None if percent is None else percent / 100


def source_of(file: UploadedFile) -> Source:
    """An upload past the limit is refused before it is read into memory."""
    limits.FILE_MB.check((file.size or 0) / limits.MEGABYTE, file.name or "")
    return Source(file.name or "upload", file.read())


class SourceField(forms.FileField):
    """An uploaded file, cleaned to a ``Source``."""

    def clean(self, data: Any, initial: Any = None) -> Source | None:
        file: UploadedFile | None = super().clean(data, initial)
        if not file:
            return None
        try:
            return source_of(file)
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


def text_area(rows: int, **attributes: str) -> forms.Textarea:
    return forms.Textarea({"rows": rows, **attributes})


class TitleForm(forms.Form):
    title = LineField(max_length=200)


class StudyForm(TitleForm):
    description = forms.CharField(
        required=False, widget=text_area(3), help_text="For your team. Experts do not see it."
    )


class MemberForm(forms.Form):
    username = LineField(max_length=150, validators=[UnicodeUsernameValidator()])
    role = forms.TypedChoiceField(choices=Role.choices, coerce=lambda role: Role(int(role)))
    new_account = forms.BooleanField(
        required=False,
        label="Create this account",
        help_text="You get a link to pass on, at which they choose a password.",
    )


class ArchiveForm(forms.Form):
    file = SourceField(label="The study's archive")


class ResetForm(forms.Form):
    email = forms.EmailField(max_length=254)


class EmailForm(forms.Form):
    email = forms.EmailField(
        required=False, max_length=254, help_text="For resetting your password."
    )
    password = forms.CharField(
        label="Your password, to confirm", widget=forms.PasswordInput, strip=False
    )

    def __init__(self, user: User, **options: Any) -> None:
        super().__init__(**options)
        self._user = user

    def clean_password(self) -> str:
        if not self._user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("That is not your password.")
        return ""


class TokenForm(forms.Form):
    name = LineField(max_length=100, label="What a new token is for")
