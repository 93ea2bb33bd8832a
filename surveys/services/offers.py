"""What a questionnaire takes in a save."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from likelypath.tables.reading import clean
from surveys.kinds import BESIDE_KINDS, kind_of
from surveys.kinds.keys import reason_key
from surveys.kinds.kind import Accepted
from surveys.methods.criteria import FIELD
from surveys.methods.packing import UNSURE
from surveys.models import Questionnaire, Response

LONGEST_COMMENT = 5_000
LONGEST_REASON = 1_000
LONGEST_FIELD = 200


@dataclass(frozen=True)
class Offer:
    questionnaire: Questionnaire
    accepts: Mapping[str, Accepted]

    def valid(self, values: Mapping[str, str]) -> dict[str, str] | None:
        """Without the keys that are no longer asked. None if a value was never offered."""
        valid = {}
        for key, value in values.items():
            accepted = self.accepts.get(key)
            if accepted is None:
                continue
            if accepted.longest:
                has_lines = key[0] in "cr"
                text = value.replace("\r\n", "\n").replace("\0", "") if has_lines else clean(value)
                valid[key] = text.strip()[: accepted.longest]
            elif value in accepted.choices:
                valid[key] = value
            else:
                return None
        return valid

    def withheld(self, changes: Mapping[str, str]) -> list[str]:
        """The keys that would newly get "I can't judge this", where that is not offered."""
        if self.questionnaire.allows_unsure:
            return []
        return [key for key, value in changes.items() if key[0] == "q" and value == UNSURE]

    def settle(self, response: Response, keys: Iterable[str]) -> None:
        for settle in dict.fromkeys(self.accepts[key].settle for key in keys):
            if settle:
                settle(response)


@lru_cache(maxsize=64)
def offer_of(questionnaire_id: int, *state: object) -> Offer:
    """``state`` changes whenever the questionnaire does, so a kept offer is never out of date."""
    questionnaire = Questionnaire.objects.get(pk=questionnaire_id)
    own = kind_of(questionnaire)
    accepts = {f"b-{FIELD}": Accepted(longest=LONGEST_FIELD)}
    for kind in (own, *BESIDE_KINDS):
        accepts |= kind.accepts(questionnaire)
    if questionnaire.asks_reasons:
        reason = Accepted(longest=LONGEST_REASON)
        accepts |= {reason_key(slot): reason for slot in own.slots(questionnaire)}
    for section in questionnaire.sections.all():
        accepts[f"c{section.pk}"] = Accepted(longest=LONGEST_COMMENT)
    for criterion in questionnaire.criteria:
        codes = frozenset(["", *(level.code for level in criterion.levels)])
        accepts[f"b-{criterion.key}"] = Accepted(codes)
    return Offer(questionnaire, accepts)
