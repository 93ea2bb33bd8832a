"""The field in which an expert chooses an answer."""

from collections.abc import Sequence
from dataclasses import dataclass

from django import forms
from django.utils.translation import gettext as _


@dataclass
class Option:
    """``side`` heads a row of options. In a further round, ``share`` is the panel's, in percent."""

    value: str
    label: str
    side: str = ""
    share: int | None = None


class Choice(forms.ChoiceField):
    """In a further round it also shows the expert's ``previous`` answer."""

    widget = forms.RadioSelect
    template = "surveys/expert/choice.html"

    def __init__(self, label: str, options: Sequence[Option], required: bool) -> None:
        super().__init__(
            label=label,
            choices=[(option.value, option.label) for option in options],
            required=required,
            error_messages={"required": _("Please choose an answer.")},
        )
        self.options = options
        self.side_by_side = False
        self.previous = ""
        self.panel_size = 0
