"""What each column of a responses table holds, judged from its header.

A role is ``question:<code>``, ``background:<key>`` or one of the constants below.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache

from likelypath.text import Names, fold, squash
from surveys.files.no_response import spelling
from surveys.methods.criteria import FIELD, Criterion
from surveys.methods.panel import Prompt

EXPERT = "expert"
WEIGHT = "weight"
SCORE = "score"
FINISHED = "finished"
SUBMITTED = "submitted"
STATUS = "status"
PERSONAL = "personal"
HOUSEKEEPING = "housekeeping"
UNKNOWN = "unknown"
IGNORE = "ignore"
QUESTION = "question:"
BACKGROUND = "background:"

_TITLES = {
    EXPERT: "expert expertid expertno experts id responseid respondent respondentid participant "
    "participantid pseudonym no number 序号 专家 专家编号",
    WEIGHT: "weight weights expertweight weighting weightingfactor weightfactor 权重",
    SCORE: "score expertscore",
    FINISHED: "finished",
    SUBMITTED: "submitdate datesubmitted",
    STATUS: "status responsetype",
    PERSONAL: "name fullname firstname lastname surname username email emailaddress phone "
    "telephone address location token ip ipaddr ipaddress refurl referrerurl recipientemail "
    "recipientfirstname recipientlastname externalreference externaldatareference "
    "locationlatitude locationlongitude latitude longitude 姓名 邮箱 电话 地址 来自ip 来源详情",
    HOUSEKEEPING: "timestamp date starttime completiontime lastmodifiedtime startdate enddate "
    "datestamp datestarted datelastaction recordeddate progress durationinseconds userlanguage "
    "distributionchannel lastpage startlanguage language seed totalpoints totalscore "
    "quizfeedback pps sts els note notes comment comments remark remarks round gender sex "
    "agegroup 性别 轮次 "
    "提交答卷时间 所用时间 来源 总分 备注",
    BACKGROUND + "position": "pp",
    BACKGROUND + "service": "st",
    BACKGROUND + "education": "el",
}
_ROLES = {title: role for role, titles in _TITLES.items() for title in titles.split()}
_BACKGROUND_WORDS = {
    "position": r"\b(position|job title|professional role|your role)\b|职位|职务",
    "service": r"\b(years?|length|time)\b.*\b(service|experience)\b|\bservice (years|time)\b|年限"
    r"|^(work(ing)? )?experience\b",
    "education": r"\beducation(al)?\b|\bhighest (degree|qualification)\b|学历",
    FIELD: r"\b(professional|your) (field|sector)\b|^sector$|领域|行业",
}
_PERSONAL_WORDS = re.compile(
    r"\be-?mail\b|\byour (\w+ )?(name|address|phone|location)\b|姓名|邮箱|电话|手机"
    r"|^(full |first |last |given |family |sur|user ?|nick)?name\b(?! of)"
    r"|\b(access code|password)\b"
)
_OF_WEIGHTS = re.compile(
    r"(experts?['’]?s? )?(relative |normali[sz]ed )?weight(s|ing|age)?"
    r"( (factor|score|value|coefficient)s?)?( of (the )?experts?)?"
    r"( ?\(\w{0,3}%?\))?|专家权重|权重系数"
)
_IN_BRACKETS = re.compile(r"\[((?:[^][]|\[[^][]*\])+)\]")
# What a survey tool numbers its own questions with, whatever our codes are.
_TOOL_NUMBER = re.compile(r"q?\d+(_\d+)?", re.IGNORECASE)
_DIVIDER = re.compile(r" - | – |—|: |\. |、")
_REPEAT_NUMBER = re.compile(r"\d{1,3}$")


def personal_title(title: str) -> bool:
    return _ROLES.get(squash(title)) == PERSONAL or bool(_PERSONAL_WORDS.search(fold(title)))


class Matcher:
    """Matches titles to the questions of a questionnaire: by code, else by wording."""

    def __init__(self, prompts: Sequence[Prompt], criteria: Sequence[Criterion]) -> None:
        self._criteria = criteria
        self._codes = Names(prompt.code for prompt in prompts)
        # A spreadsheet writes the code 2 as 2.0, and the other way round.
        numbers = Counter(spelling(prompt.code) for prompt in prompts)
        self._numbered = {
            spelling(p.code): p.code for p in prompts if numbers[spelling(p.code)] == 1
        }
        self._wordings: dict[str, list[Prompt]] = defaultdict(list)
        for prompt in prompts:
            for wording in {fold(prompt.label), fold(prompt.label_zh)} - {""}:
                self._wordings[wording].append(prompt)
        loose = Counter(map(squash, self._wordings))
        self._loose_wordings = {
            squash(wording): found
            for wording, found in self._wordings.items()
            if loose[squash(wording)] == 1 and squash(wording)
        }
        self._prompts = {prompt.code: prompt for prompt in prompts}
        self.names_a_question = cache(self._names_a_question)
        self.other_role = cache(self._other_role)

    def recognises(self, title: str) -> bool:
        return self.names_a_question(title) or bool(self.other_role(title))

    def _names_a_question(self, title: str) -> bool:
        return bool(
            self._prompts and title and (self._by_code(title) or self._by_wording(title)[0])
        )

    def is_exactly_a_question(self, title: str) -> bool:
        return bool(self._codes.find(title)) or fold(title) in self._wordings

    def _by_code(self, title: str) -> str | None:
        """The code that ``title`` is, holds in brackets, or begins with."""
        for part in (title, *_IN_BRACKETS.findall(title)):
            if code := self._codes.find(part) or self._numbered.get(spelling(part)):
                return code
        for part in _tails(title):
            word = part.partition(" ")[0].strip(".:)(][")
            if code := self._codes.find(word):
                worded = squash(part) == squash(word + self._prompts[code].label)
                distinctive = any(map(str.isdigit, word)) or word == part
                if worded or (distinctive and not _TOOL_NUMBER.fullmatch(word)):
                    return code
        return None

    def _by_wording(self, title: str) -> tuple[list[Prompt], str]:
        """The questions worded like ``title``, and the stem before that wording."""
        parts = [title, *_IN_BRACKETS.findall(title), *_tails(title)[1:]]
        first_word, _, rest = title.partition(" ")
        if self._codes.find(first_word):
            parts.append(rest)
        # Punctuation is ignored only as a second resort: "> 10 bar" is not "< 10 bar".
        for part in parts:
            if found := self._wordings.get(fold(part)) or self._loose_wordings.get(squash(part)):
                return found, title[: title.rfind(part)]
        # Microsoft Forms and pandas number the repeats of a title.
        for part in parts:
            found = self._loose_wordings.get(squash(_REPEAT_NUMBER.sub("", part)), [])
            if len(found) > 1:
                return found, title[: title.rfind(part)]
        return [], ""

    def _other_role(self, title: str) -> str:
        """The role of a title that names no question, or ""."""
        squashed = squash(title)
        for criterion in self._criteria:
            names = (criterion.key, criterion.label, criterion.label_zh)
            if squashed and squashed in map(squash, names):
                return BACKGROUND + criterion.key
        role = BACKGROUND + FIELD if squashed == FIELD else _ROLES.get(squashed, "")
        if _OF_WEIGHTS.fullmatch(fold(title)):
            return WEIGHT
        return role if self._is_asked(role) else ""

    def _is_asked(self, role: str) -> bool:
        keys = {FIELD, *(criterion.key for criterion in self._criteria)}
        return not role.startswith(BACKGROUND) or role.removeprefix(BACKGROUND) in keys

    def hinted_role(self, title: str) -> str:
        """The role that a word in a longer title suggests, or ""."""
        if personal_title(title):
            return PERSONAL
        for key, words in _BACKGROUND_WORDS.items():
            if re.search(words, fold(title)) and self._is_asked(BACKGROUND + key):
                return BACKGROUND + key
        return ""

    def match(self, titles: Sequence[str], subtitles: Sequence[str]) -> dict[int, str]:
        """Question codes by column. Repeated wording goes by its section, else in order.

        ``subtitles`` is Qualtrics's second header row. Its first holds short names.
        """
        matched: dict[int, str] = {}
        repeats: dict[tuple[str, ...], list[tuple[int, str]]] = defaultdict(list)
        for column, (title, subtitle) in enumerate(zip(titles, subtitles, strict=True)):
            found, stem = self._by_wording(subtitle or title)
            code = self._by_code(subtitle or title)
            if subtitle and not code and not _TOOL_NUMBER.fullmatch(title):
                code = self._by_code(title)
            if code and found and self._prompts[code] not in found and title != code:
                continue  # Its code and its wording name different questions.
            if code:
                matched[column] = code
            elif len(found) == 1:
                matched[column] = found[0].code
            elif found:
                repeats[tuple(prompt.code for prompt in found)].append((column, stem))
        # A repeat's number gives its order, even after someone has moved the columns.
        ends = (
            None if sub else _REPEAT_NUMBER.search(t)
            for t, sub in zip(titles, subtitles, strict=True)
        )
        numbers = [int(end[0]) if end else 0 for end in ends]
        for codes, columns in repeats.items():
            free = [self._prompts[code] for code in codes if code not in matched.values()]
            matched |= _share_out(free, columns, numbers)
        return matched


def _tails(title: str) -> list[str]:
    """``title``, then what follows each divider in it."""
    return [title, *(title[divider.end() :].strip() for divider in _DIVIDER.finditer(title))]


def _share_out(
    free: list[Prompt], columns: list[tuple[int, str]], repeat_numbers: list[int]
) -> dict[int, str]:
    matched = {}
    for column, stem in columns:
        named = [
            (len(title), prompt)
            for prompt in free
            for title in (squash(prompt.section), squash(prompt.section_zh))
            if title and title in squash(stem)
        ]
        if named:
            prompt = max(named, key=lambda pair: pair[0])[1]
            free.remove(prompt)
            matched[column] = prompt.code
    rest = sorted((c for c, _ in columns if c not in matched), key=lambda c: repeat_numbers[c])
    # With a column too few, order cannot tell which of the questions is missing.
    if len(rest) >= len(free):
        matched |= {column: prompt.code for column, prompt in zip(rest, free, strict=False)}
    return matched
