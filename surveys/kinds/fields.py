"""The fields in which an expert answers."""

from collections.abc import Sequence
from dataclasses import dataclass

from django import forms
from django.utils.translation import gettext as _

from surveys.methods.packing import UNSURE


@dataclass
class Option:
    """``side`` heads a row of options. In a further round, ``share`` is the panel's, in percent."""

    value: str
    label: str
    side: str = ""
    share: int | None = None


@dataclass(frozen=True)
class Reason:
    key: str
    text: str
    longest: int


class Asked(forms.Field):
    """What goes with a question of any kind.

    A further round also shows the expert's ``previous`` answer, and the ``shared_reasons``.
    """

    template: str
    helps: Sequence[str] = ()
    offers_unsure = False
    reason: Reason | None = None
    previous = ""
    panel_size = 0
    shared_reasons: Sequence[str] = ()


class Choice(Asked, forms.ChoiceField):
    widget = forms.RadioSelect
    template = "surveys/expert/choice.html"

    def __init__(self, label: str, options: Sequence[Option], required: bool) -> None:
        super().__init__(
            label=label,
            required=required,
            error_messages={"required": _("Please choose an answer.")},
        )
        self.choices = [(option.value, option.label) for option in options]
        self.options = options
        self.side_by_side = False

    def valid_value(self, value: str) -> bool:
        return value == UNSURE or super().valid_value(value)

    def show_shares(self, tally: Sequence[int]) -> None:
        """``tally`` says how many experts gave each code."""
        self.panel_size = sum(tally)
        for option in self.options:
            option.share = round(100 * tally[int(option.value) - 1] / self.panel_size)
