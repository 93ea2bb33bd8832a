"""Recognising rows and experts that were imported before, without storing who they are.

A response keeps three marks of its row: a keyed hash of its id, background and answers; a keyed
hash of its place in its file; and a plain hash of its answers. The key is the questionnaire's own,
and goes along in an archive with identities. Where it is lost, only the plain mark is left.

A questionnaire without a key had rows imported by release 0.1.0, which used the site's secret key.
"""

import hashlib
import json
import re
import secrets
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from django.utils.crypto import salted_hmac

from surveys.files.privacy import HIDDEN
from surveys.methods.criteria import FIELD
from surveys.methods.packing import BLANK, UNSURE, overlay
from surveys.models import Expert, Questionnaire, Response

RESTORED = "Restored the earlier answers that a later round's file had left out."

_PLAIN = "="
_PSEUDONYM = re.compile(r"E[1-9]\d*")
# With few questions, thousands answer alike. Nobody could tell so many apart.
_MOST_ALIKE = 50


def new_import_key() -> str:
    return secrets.token_hex(32)


def keyed(questionnaire: Questionnaire, *parts: object) -> str:
    """A hash that cannot be checked against a guessed name without the key."""
    key = questionnaire.import_key or None
    text = json.dumps(parts if key else [questionnaire.pk, *parts], sort_keys=True)
    return salted_hmac("import", text, key, algorithm="sha256").hexdigest()[:32]


def plain_name(name: str) -> str:
    return re.sub(r"^(\d+)\.0$", r"\1", name.casefold())


def hashes_of_id(questionnaire: Questionnaire, name: str) -> tuple[str, str]:
    """``Marks.expert`` and ``Marks.also``, of a ``plain_name`` that may be hidden already."""
    if name.startswith(HIDDEN):
        return name.removeprefix(HIDDEN), ""
    also = keyed(questionnaire, f"{name}.0") if name.isdecimal() else ""
    return name and keyed(questionnaire, name), also


def codes_only(answers: str) -> str:
    """Marks leave out "I can't judge this", which earlier imports stored as a blank."""
    return answers.replace(UNSURE, BLANK).rstrip(BLANK)


def _plain_mark(answers: str) -> str:
    return _PLAIN + hashlib.sha256(codes_only(answers).encode()).hexdigest()[:24]


def _stored_plain_mark(response: Response) -> str:
    """A response that has none holds just the answers that it came with."""
    marks = (mark for mark in response.fingerprints.split() if mark.startswith(_PLAIN))
    return next(marks, None) or _plain_mark(response.answers)


def _keyed_marks(response: Response) -> list[str]:
    return [mark for mark in response.fingerprints.split() if not mark.startswith(_PLAIN)]


def _has_codes(response: Response) -> bool:
    return bool(codes_only(response.answers))


def _has_rated(response: Response) -> bool:
    """A row that could judge nothing leaves no codes, but it does leave marks."""
    return _has_codes(response) or bool(response.fingerprints)


def levels_of(background: Mapping[str, str]) -> dict[str, str]:
    return {key: level for key, level in background.items() if key != FIELD}


@dataclass(frozen=True)
class Marks:
    """What a row is known by. ``expert`` is "" where the file gives no id.

    ``also`` is the hash of the id's other spelling, such as 2.0 for 2, if it has one.
    """

    expert: str
    also: str
    content: str
    place: str
    answers: str
    levels: dict[str, str]
    weight: float | None

    @property
    def fingerprints(self) -> str:
        return f"{self.content} {self.place} {_plain_mark(self.answers)}"


@dataclass(frozen=True)
class Lookalikes:
    """Earlier ``responses``, by row. Two experts can answer alike by chance, so they
    ``are_the_same`` only if most of the rows match, or most of the earlier responses.

    The ``unmistakable`` rows could be no other expert's, and so may give theirs an id.
    """

    responses: dict[int, Response]
    are_the_same: bool
    unmistakable: set[int]


class Earlier:
    """The experts who came from a file or a dataset. ``responses`` holds the latest of each."""

    def __init__(self, questionnaire: Questionnaire) -> None:
        self.round_number = questionnaire.round_number
        imported = questionnaire.responses.filter(expert__invitation=None).select_related("expert")
        self._all = list(imported.order_by("round_number", "pk"))
        self._latest = {response.expert_id: response for response in self._all}
        self.responses = list(self._latest.values())
        self._by_mark = {mark: r for r in self._all for mark in _keyed_marks(r)}
        marked = {response.expert_id for response in self._by_mark.values()}
        self.unmarked = [r for r in self.responses if r.expert_id not in marked and _has_rated(r)]
        self._marks_before = {
            r.expert_id: r.fingerprints for r in self._all if r.round_number < self.round_number
        }
        self._by_id: dict[str, list[Response]] = defaultdict(list)
        for response in self.responses:
            self._by_id[response.expert.imported_id].append(response)
        self._by_answers = {
            (r.expert.imported_id, _stored_plain_mark(r)): r for r in self._all if _keyed_marks(r)
        }

    def _same_as(self, marks: Marks) -> Response | None:
        """The mark of its content differs if its id was hidden, or spelt otherwise, back then."""
        if same := self._by_mark.get(marks.content):
            return same
        for expert in filter(None, (marks.expert, marks.also)):
            same = self._by_answers.get((expert, _plain_mark(marks.answers)))
            if same and levels_of(same.background) == marks.levels:
                return same
        return None

    def repeated_by(self, marks: Marks) -> Response | None:
        """The response that this row was imported as before."""
        same = self._same_as(marks)
        if same is None or self._could_be_a_return(same):
            return self._by_mark.get(marks.place)
        return same

    def is_a_return(self, marks: Marks) -> bool:
        return self._same_as(marks) is not None and self.repeated_by(marks) is None

    def _could_be_a_return(self, same: Response) -> bool:
        """In a new round, an expert may go back to answers that they had given up."""
        latest = self._latest[same.expert_id]
        return latest != same and latest.round_number < self.round_number

    def find(self, marks: Marks) -> Response | None:
        """Survey tools number every export from 1, so backgrounds must agree where given."""
        namesakes = self.with_id(marks.expert, marks.also)
        found = [r for r in namesakes if marks.levels.items() <= levels_of(r.background).items()]
        # A file of estimates gives no backgrounds.
        found = found or [r for r in namesakes if not _has_codes(r) and not r.background]
        return found[0] if len(found) == 1 else None

    def with_id(self, *hashes: str) -> list[Response]:
        return [r for expert in filter(None, hashes) for r in self._by_id.get(expert, [])]

    def awaits_ratings(self, response: Response) -> bool:
        """Whether a file of estimates made it in this round. It then has the marks of the last."""
        if response.round_number != self.round_number:
            return False
        is_carried = response.fingerprints == self._marks_before.get(response.expert_id)
        return is_carried or not _has_codes(response)

    def extended_by(self, marks: Marks) -> Response | None:
        """This round's response of the same expert, if the row has all its answers and more."""
        known = self.find(marks)
        if known is None or known.round_number != self.round_number or self.awaits_ratings(known):
            return None
        answers = codes_only(known.answers)
        has_more = overlay(marks.answers, answers) == marks.answers != answers
        return known if has_more else None

    def lookalikes(self, rows: Mapping[int, Marks]) -> Lookalikes:
        """The responses with no keyed mark that have the answers of these rows."""
        waiting: dict[str, list[Response]] = defaultdict(list)
        unmarked = [r for r in self._all if not _keyed_marks(r) and _has_rated(r)]
        for response in unmarked:
            waiting[_stored_plain_mark(response)].append(response)
        found: dict[int, Response] = {}
        doubtful: set[int] = set()
        for index, marks in rows.items():
            known, alike = self.find(marks), waiting.get(_plain_mark(marks.answers), [])
            possible = list(islice((r for r in alike if _could_be(r, marks, known)), _MOST_ALIKE))
            fitting = [r for r in possible if r.weight == marks.weight] or possible
            if len(possible) == _MOST_ALIKE or len(set(map(self._standing, fitting))) > 1:
                doubtful.update(response.pk for response in fitting)
            if fitting:
                found[index] = fitting[0]
                alike.remove(fitting[0])
        return Lookalikes(
            found,
            are_the_same=2 * len(found) > min(len(rows), len(unmarked)),
            unmistakable={index for index, same in found.items() if same.pk not in doubtful},
        )

    def _standing(self, response: Response) -> tuple[object, ...]:
        """Experts who are alike in this can stand in for each other."""
        latest = self._latest[response.expert_id]
        levels = frozenset(levels_of(latest.background).items())
        return latest.answers, levels, latest.weight, latest.score, latest.exclusion


def find_downloaded(
    earlier: Earlier, questionnaire: Questionnaire, ids: Sequence[str], rows: Sequence[Marks]
) -> set[int]:
    """The rows that have an expert's pseudonym and ratings, as in the study's own download.

    Others can have both by chance, so that takes most of the rows. A download has no backgrounds.
    An expert who was imported under that very id is left to be found by it.
    """
    named = {ids[index]: index for index, marks in enumerate(rows) if not marks.levels}
    found: dict[int, int] = {}
    responses = questionnaire.responses.exclude(submitted_at=None).select_related("expert")
    for response in responses if any(map(_PSEUDONYM.fullmatch, named)) else ():
        index = named.get(str(response.expert))
        if index is not None and codes_only(rows[index].answers) == codes_only(response.answers):
            found[index] = response.expert_id
    if 2 * len(found) <= len(rows):
        return set()
    return {
        index
        for index, expert in found.items()
        if [known.expert_id for known in earlier.with_id(rows[index].expert)] != [expert]
    }


def _could_be(response: Response, marks: Marks, known: Response | None) -> bool:
    if known:
        return response.expert_id == known.expert_id
    if marks.expert and response.expert.imported_id:
        return False
    levels = levels_of(response.background)
    return not levels or marks.levels.items() <= levels.items()


def remember(recognised: Mapping[Response, Marks]) -> None:
    """Give responses their marks back, so that a further round finds their experts by id."""
    for response, marks in recognised.items():
        response.fingerprints = marks.fingerprints
        response.expert.imported_id = marks.expert or response.expert.imported_id
    Response.objects.bulk_update(recognised, ["fingerprints"], batch_size=500)
    Expert.objects.bulk_update([r.expert for r in recognised], ["imported_id"], batch_size=500)


def forget_identities(questionnaire: Questionnaire) -> None:
    """Drop all that was hashed with an id, and the key too. The caller saves the questionnaire."""
    questionnaire.import_key = new_import_key()
    questionnaire.experts.update(imported_id="")
    marked = list(questionnaire.responses.exclude(fingerprints="").only("fingerprints", "answers"))
    for response in marked:
        response.fingerprints = _stored_plain_mark(response)
    Response.objects.bulk_update(marked, ["fingerprints"], batch_size=500)


def restore_dropped_answers(imported: Iterable[Response]) -> list[Response]:
    """Release 0.1.0 let a round's file drop the answers that it left out. Gives the mended.

    ``imported`` are responses that came from files, in the order of their rounds.
    """
    answers: dict[int, str] = {}
    mended = []
    for response in imported:
        whole = overlay(answers.get(response.expert_id, ""), response.answers)
        answers[response.expert_id] = whole
        if whole != response.answers:
            response.fingerprints += f" {_plain_mark(response.answers)}"
            response.answers = whole
            mended.append(response)
    return mended
