"""All that a dataset's tables are worked out from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from elicitation.files.datasets.network import Network
from elicitation.files.datasets.withholding import Withheld
from elicitation.methods.review import Settings
from surveys.methods.estimates import Estimates
from surveys.methods.panel import BasePanel, Panel, Prompt


@dataclass(frozen=True)
class Wording:
    """What a rate set does not keep of a question. ``position`` is its place among all, from 1.

    A rating or a compared event needs only the help: its ``Prompt`` has the rest.
    """

    help: str = ""
    help_zh: str = ""
    label_zh: str = ""
    section_zh: str = ""
    unit_zh: str = ""
    required: bool = True
    position: int | None = None


@dataclass(frozen=True)
class Contents:
    """``panel`` always has the experts. Its events are the rated ones, of which there may be none.

    ``wording`` is by question. ``shown_criterion`` is behind the rates that experts were shown
    beside the terms, if they were. With ``withheld``, the estimates have no true values.
    """

    panel: BasePanel
    settings: Settings
    estimates: Estimates | None = None
    network: Network | None = None
    wording: Mapping[str, Wording] = field(default_factory=dict)
    shown_criterion: float | None = None
    withheld: Withheld | None = None

    @property
    def ratings(self) -> Panel | None:
        return self.panel if isinstance(self.panel, Panel) and self.panel.events else None

    @property
    def prompts(self) -> Sequence[Prompt]:
        """Of the events that were rated or compared."""
        return self.network.events if self.network else self.panel.questions

    @property
    def events(self) -> list[str]:
        return [prompt.code for prompt in self.prompts]

    @property
    def has_seeds(self) -> bool:
        return bool(self.withheld or (self.estimates and self.estimates.is_seed.any()))

    def wording_of(self, code: str) -> Wording:
        return self.wording.get(code, Wording())
