"""Forms for invitees and responses."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.conf import settings

from likelypath.forms import LineField, UploadField, text_area
from likelypath.tables.reading import clean
from surveys.files import columns
from surveys.files.responses import TERM
from surveys.methods.criteria import FIELD
from surveys.models import Questionnaire, ResponseImport
from surveys.services.imports import Corrections

# Above this, a menu of every question beside every column would make a page of many megabytes.
_MOST_QUESTIONS_IN_A_MENU = 150


def _language_field() -> forms.ChoiceField:
    choices = [("", "Their browser's"), *settings.LANGUAGES]
    return forms.ChoiceField(choices=choices, required=False)


class InviteForm(forms.Form):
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


class ResponseFileForm(forms.Form):
    file = UploadField(
        label="Responses table",
        help_text="CSV, TSV or XLSX: our own layout, or an export from Microsoft Forms, Google "
        "Forms, Qualtrics, LimeSurvey or Wenjuanxing.",
    )
    simulated = forms.BooleanField(required=False, label="These responses are simulated")


@dataclass
class ColumnRow:
    """A column whose role cannot be changed has no ``field``."""

    title: str
    examples: list[str]
    role: str
    field: forms.BoundField | None = None


@dataclass(frozen=True)
class ValueRow:
    """``message`` is blank for a value that has been corrected."""

    kind: str
    text: str
    message: str
    key: str
    field: forms.BoundField


class MappingForm(forms.Form):
    """The admin's corrections to a waiting import."""

    leave_out = forms.RegexField(
        r"^(\d{1,9}([\s,;]+|$))*$",
        required=False,
        label="Other rows to leave out",
        help_text="Row numbers as in the spreadsheet, separated by spaces.",
        error_messages={"invalid": "Give row numbers, separated by spaces."},
    )

    def __init__(self, staged: ResponseImport, **options: Any) -> None:
        super().__init__(**options)
        self._staged = staged
        self.columns = self._add_columns(staged.questionnaire)
        self.values = self._add_values(staged.questionnaire)
        rows = sorted({*dict(staged.preview["left_out"]), *staged.mapping["forced"]})
        self.fields["include"] = forms.TypedMultipleChoiceField(
            choices=[(row, row) for row in rows], coerce=int, required=False
        )

    def _add_columns(self, questionnaire: Questionnaire) -> list[ColumnRow]:
        roles = {
            columns.UNKNOWN: "Not used",
            columns.EXPERT: "Expert's id",
            columns.WEIGHT: "Weight",
            columns.SCORE: "Total score",
            columns.BACKGROUND + FIELD: "Professional field",
            **{columns.BACKGROUND + c.key: c.label for c in questionnaire.criteria},
        }
        questions = list(questionnaire.ordered_questions())
        self._typed = {label.casefold(): role for role, label in roles.items()}
        self._typed |= {q.code.casefold(): columns.QUESTION + q.code for q in questions}
        menu = roles | {
            columns.QUESTION + q.code: f"{q.code}: {q.label[:70]} ({q.section})" for q in questions
        }
        self.uses_menus = len(questions) <= _MOST_QUESTIONS_IN_A_MENU
        self.suggestions = [*roles.values(), *(question.code for question in questions)]
        rows = []
        pairs = zip(self._staged.preview["columns"], self._staged.mapping["roles"], strict=True)
        for position, ((title, examples), role) in enumerate(pairs):
            row = ColumnRow(title, examples, role)
            if role in menu or role.startswith(columns.QUESTION):
                attributes = {"aria-label": f"Read column {position + 1} as"}
                if self.uses_menus:
                    attributes["class"] = "form-select form-select-sm"
                    field: forms.Field = forms.ChoiceField(choices=list(menu.items()), initial=role)
                else:
                    attributes |= {"class": "form-control form-control-sm", "list": "roles"}
                    field = LineField(initial=roles.get(role, role.removeprefix(columns.QUESTION)))
                field.widget.attrs |= attributes
                self.fields[f"column{position}"] = field
                row.field = self[f"column{position}"]
            rows.append(row)
        return rows

    def _add_values(self, questionnaire: Questionnaire) -> list[ValueRow]:
        terms = [(str(code), t.label) for code, t in enumerate(questionnaire.scale.terms, start=1)]
        choices = {TERM: [*terms, ("0", "No response")]}
        choices |= {c.key: [(v.code, v.label) for v in c.levels] for c in questionnaire.criteria}
        preview = self._staged.preview
        values = [(kind, text, "") for kind, text in preview["corrected"]]
        values += [(value["kind"], value["text"], value["message"]) for value in preview["unknown"]]
        rows = []
        for index, (kind, text, message) in enumerate(values):
            key = f"{kind}|{text}"
            attributes = {"class": "form-select form-select-sm", "aria-label": f"Read “{text}” as"}
            self.fields[f"value{index}"] = forms.ChoiceField(
                choices=[("", "Choose…"), *choices.get(kind, ())],
                required=False,
                initial=self._staged.mapping["spellings"].get(key),
                widget=forms.Select(attributes),
            )
            rows.append(ValueRow(kind, text, message, key, self[f"value{index}"]))
        return rows

    def clean(self) -> None:
        self._roles = []
        for column in self.columns:
            role = (
                self.cleaned_data.get(column.field.name, "")
                if column.field is not None
                else column.role
            )
            if column.field is not None and not self.uses_menus and role:
                if role.casefold() not in self._typed:
                    self.add_error(None, f"“{role}” is no question's code. Choose from the list.")
                role = self._typed.get(role.casefold(), "")
            self._roles.append(role)

    def corrections(self) -> Corrections:
        given = self.cleaned_data
        chosen = {value.key: given[value.field.name] for value in self.values}
        numbers = clean(given["leave_out"]).replace(",", " ").replace(";", " ").split()
        return Corrections(
            roles=self._roles,
            spellings={key: meaning for key, meaning in chosen.items() if meaning},
            included=given["include"],
            left_out=list(map(int, numbers)),
        )
