"""Uploading responses, and correcting how they are read."""

from dataclasses import dataclass
from typing import Any

from django import forms

from likelypath.errors import InputError
from likelypath.forms import LineField, TableForm, UploadField, WholeNumberField, text_area
from likelypath.tables.reading import clean
from surveys.files import columns, vocabulary
from surveys.files.layouts import LAYOUTS
from surveys.files.layouts.long import PARTS
from surveys.files.privacy import HIDDEN
from surveys.files.responses import noun_of
from surveys.files.unknown import TERM
from surveys.methods.criteria import FIELD
from surveys.methods.scales import BUILT_IN, FEWEST_TERMS
from surveys.models import Questionnaire, ResponseImport
from surveys.services import import_design
from surveys.services.changes import has_ratings
from surveys.services.imports import Asked, Corrections

# Above this, a menu of every question beside every column would make a page of many megabytes.
_MOST_QUESTIONS_IN_A_MENU = 150


class ResponseFileForm(TableForm):
    options = ("sheet", "encoding", "layout", "header_row", *PARTS)

    file = UploadField(
        label="Responses table",
        help_text="A spreadsheet, a CSV, SPSS or Stata file, or a survey tool's export, as it is.",
    )
    simulated = forms.BooleanField(required=False, label="These responses are simulated")
    layout = forms.ChoiceField(
        required=False,
        choices=lambda: [
            ("", "Work it out"),
            *((one.name, one.label.capitalize()) for one in LAYOUTS),
        ],
    )
    header_row = WholeNumberField(
        required=False, min_value=1, help_text="The number of the row that has the titles."
    )
    expert = LineField(
        required=False,
        label="Column of experts",
        help_text="Its title. This and the next two are for a table with one answer a row.",
    )
    event = LineField(required=False, label="Column of events")
    answer = LineField(required=False, label="Column of answers")

    def asked(self) -> Asked:
        given = self.cleaned_data
        return Asked(
            simulated=given["simulated"],
            sheet=given["sheet"],
            encoding=given["encoding"],
            layout=given["layout"],
            header_row=given["header_row"] or 0,
            columns={given[part]: part for part in PARTS if given[part]},
        )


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
        error_messages={"invalid": "Give numbers, separated by spaces."},
    )
    equal_weights = forms.BooleanField(
        required=False,
        label="Weigh these experts equally",
        help_text="The file's weights, scores and backgrounds then count for nothing.",
    )
    no_response = LineField(
        required=False,
        help_text="Further answers that mean that the expert gave none, such as 6 or 99. Separate "
        "them by semicolons.",
    )

    def __init__(self, staged: ResponseImport, **options: Any) -> None:
        super().__init__(**options)
        self._staged = staged
        self.noun = noun_of(staged.preview.get("layout", ""))
        self.fields["leave_out"].label = f"Other {self.noun}s to leave out"
        self.fields["leave_out"].help_text = "Their numbers in the file, separated by spaces."
        self.fields["equal_weights"].initial = staged.mapping["equal_weights"]
        self.fields["no_response"].initial = "; ".join(staged.mapping["no_response"])
        self.scale_in_use = import_design.scale_of(staged)
        if not has_ratings(staged.questionnaire):
            self._add_scales()
        self.columns = self._add_columns(staged.questionnaire)
        self.values = self._add_values(staged.questionnaire)
        rows = sorted({*dict(staged.preview["left_out"]), *staged.mapping["forced"]})
        self.fields["include"] = forms.TypedMultipleChoiceField(
            choices=[(row, row) for row in rows], coerce=int, required=False
        )

    def _add_scales(self) -> None:
        mapping, own = self._staged.mapping, self._staged.questionnaire.scale
        others = [(name, name.capitalize()) for name, scale in BUILT_IN.items() if scale != own]
        self.fields["scale"] = forms.ChoiceField(
            required=False,
            choices=[("", f"{own.name.capitalize()}, as the study has now"), *others],
            initial=mapping["scale"],
            help_text="The scale that the experts chose from. The study takes it too.",
        )
        terms = mapping["terms"] or self._staged.preview.get("proposed_terms", [])
        if not terms:
            return
        self.fields["terms"] = forms.CharField(
            required=False,
            initial="\n".join(terms),
            widget=text_area(len(terms) + 1),
            label="The experts' terms, least likely first",
            help_text="One a line. Add any that were offered but never chosen: that changes the "
            "rates of the others.",
        )
        self.fields["use_terms"] = forms.BooleanField(
            required=False,
            initial=bool(mapping["terms"]),
            label="These are the terms, in this order. Make them the study's scale.",
        )
        self.proposed = vocabulary.scale_of(terms) if len(terms) >= FEWEST_TERMS else None

    def _add_columns(self, questionnaire: Questionnaire) -> list[ColumnRow]:
        roles = {
            columns.UNKNOWN: "Not used",
            columns.EXPERT: "Expert's id",
            columns.WEIGHT: "Weight",
            columns.SCORE: "Total score",
            columns.BACKGROUND + FIELD: "Professional field",
            **{columns.BACKGROUND + c.key: c.label for c in questionnaire.criteria},
        }
        questions = list(questionnaire.rated_questions())
        self._typed = {label.casefold(): role for role, label in roles.items()}
        self._typed |= {q.code.casefold(): columns.QUESTION + q.code for q in questions}
        menu = roles | {
            columns.QUESTION + q.code: f"{q.code}: {q.label[:70]} ({q.section})" for q in questions
        }
        self.uses_menus = len(questions) <= _MOST_QUESTIONS_IN_A_MENU
        self.suggestions = [*roles.values(), *(question.code for question in questions)]
        new = [] if questions else import_design.offered(self._staged)
        rows = []
        pairs = zip(self._staged.preview["columns"], self._staged.mapping["roles"], strict=True)
        for position, ((title, examples), role) in enumerate(pairs):
            row = ColumnRow(title, examples, role)
            offers = menu
            if any(example.startswith((HIDDEN, "hidden-")) for example in examples):
                row.examples = ["Hidden, since these may be names or other personal details"]
                if role in (columns.UNKNOWN, columns.EXPERT):
                    offers = {key: menu[key] for key in (columns.UNKNOWN, columns.EXPERT)}
            elif new:
                code = new[position].code
                offers = {columns.QUESTION + code: f"New: {code}", **menu}
            if role in menu or role.startswith(columns.QUESTION):
                attributes = {"aria-label": f"Read column {position + 1} as"}
                if self.uses_menus:
                    attributes["class"] = "form-select form-select-sm"
                    field: forms.Field = forms.ChoiceField(
                        choices=list(offers.items()), initial=role
                    )
                else:
                    attributes |= {"class": "form-control form-control-sm", "list": "roles"}
                    field = LineField(initial=roles.get(role, role.removeprefix(columns.QUESTION)))
                field.widget.attrs |= attributes
                self.fields[f"column{position}"] = field
                row.field = self[f"column{position}"]
            rows.append(row)
        return rows

    def _add_values(self, questionnaire: Questionnaire) -> list[ValueRow]:
        terms = [(str(code), t.label) for code, t in enumerate(self.scale_in_use.terms, start=1)]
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

    def _terms(self) -> list[str]:
        if not self.cleaned_data.get("use_terms"):
            return []
        return list(filter(None, map(clean, self.cleaned_data["terms"].splitlines())))

    def clean(self) -> None:
        if self.cleaned_data.get("use_terms"):
            try:
                vocabulary.scale_of(self._terms())
            except InputError as error:
                self.add_error("terms", str(error))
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
            no_response=list(
                filter(None, map(clean, given["no_response"].replace("；", ";").split(";")))
            ),
            equal_weights=given["equal_weights"],
            scale=given.get("scale", ""),
            terms=self._terms(),
        )
