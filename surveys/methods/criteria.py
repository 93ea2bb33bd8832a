"""Weighting criteria: an expert's score is the sum of their levels' scores."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from likelypath.text import fold, squash

# The background question that is reported but never scored.
FIELD = "field"

_YEARS = re.compile(r"(\d{1,2}(?:[.,]\d+)?) ?(?:years?|yrs?|y|年)?")
_YEAR_WORDS = re.compile(r"years?|yrs?|年|[\s.']")
_MOST_YEARS = 80


@dataclass(frozen=True)
class Level:
    """``years`` is the half-open range of a service band, which lets a plain number match it."""

    code: str
    label: str
    score: float
    label_zh: str = ""
    aliases: tuple[str, ...] = ()
    years: tuple[int, int] | None = None


@dataclass(frozen=True)
class Criterion:
    key: str
    label: str
    levels: tuple[Level, ...]
    label_zh: str = ""

    def level(self, code: str | None) -> Level | None:
        return next((level for level in self.levels if level.code == code), None)

    def match(self, answer: str) -> Level | None:
        """The level that ``answer`` spells.

        Example:
            >>> from surveys.methods.criteria import SERVICE
            >>> [SERVICE.match(answer).code for answer in ("10~19", "10–19 years", "15", "≥30")]
            ['10-19', '10-19', '10-19', '30+']
        """
        wanted = _spelling(answer)
        for level in self.levels:
            if wanted in (_spelling(level.label), _spelling(level.label_zh or level.label)):
                return level
        for level in self.levels:
            if wanted in map(_spelling, level.aliases):
                return level
        if match := _YEARS.fullmatch(fold(answer)):
            years = float(match[1].replace(",", "."))
            for level in self.levels:
                if level.years and level.years[0] <= years < level.years[1]:
                    return level
        return None


def _spelling(text: str) -> str:
    """Signs matter beside digits: "≤5" is not "5", and "6-9" is not "69"."""
    if not any(map(str.isdigit, text)):
        return squash(text).removesuffix("degree").removesuffix("s")
    text = re.sub(r"[~–—−至到]|to", "-", fold(text))
    return _YEAR_WORDS.sub("", text).replace("≤", "<=").replace("≥", ">=")


def total_score(criteria: Sequence[Criterion], background: Mapping[str, str]) -> float | None:
    """An expert's score: the sum of their levels' scores, or None if any criterion is unanswered.

    Args:
        criteria: What is scored.
        background: The code of the expert's level, by each criterion's key.

    Assumptions:
        Position, service and education stand in for good judgement. Nothing tests that they do.

    Source:
        Fan et al. (2022), Eq. 3 and Table 2. The example is their expert E1.

    Example:
        >>> from surveys.methods.criteria import DEFAULT_CRITERIA
        >>> background = {"position": "JM", "service": "10-19", "education": "Bachelors"}
        >>> total_score(DEFAULT_CRITERIA, background)
        10
    """
    levels = [criterion.level(background.get(criterion.key)) for criterion in criteria]
    if not all(levels):
        return None
    return sum(level.score for level in levels if level)


# The levels and scores are those of Fan et al. (2022).
POSITION = Criterion(
    "position",
    "Professional position",
    (
        Level("SM", "Senior manager", 5, "高级经理", ("SM", "Sr. manager", "高级管理人员")),
        Level("JM", "Junior manager", 4, "初级经理", ("JM", "Jr. manager", "初级管理人员")),
        Level("E", "Engineer", 3, "工程师", ("E",)),
        Level("T", "Technician", 2, "技术员", ("T", "技术人员")),
        Level("W", "Worker", 1, "工人", ("W",)),
    ),
    "职位",
)
_LONGEST = ("30+", "≥30", ">30", "30 and over", "30 and above", "over 30", "more than 30", "30以上")
_SHORTEST = ("0-5", "1-5", "≤5", "<5", "<6", "5 or less", "up to 5", "less than 5", "5以下")
SERVICE = Criterion(
    "service",
    "Years of service",
    (
        Level("30+", "30 years or more", 5, "30年及以上", _LONGEST, (30, _MOST_YEARS)),
        Level("20-29", "20–29 years", 4, "20–29年", (), (20, 30)),
        Level("10-19", "10–19 years", 3, "10–19年", (), (10, 20)),
        Level("6-9", "6–9 years", 2, "6–9年", (), (6, 10)),
        Level("0-5", "5 years or fewer", 1, "5年及以下", _SHORTEST, (0, 6)),
    ),
    "工作年限",
)
EDUCATION = Criterion(
    "education",
    "Education",
    (
        Level("PhD", "PhD", 5, "博士", ("Doctorate", "Doctoral", "Doctor", "DPhil", "博士研究生")),
        Level("Masters", "Masters", 4, "硕士", ("MSc", "MEng", "MBA", "硕士研究生")),
        Level("Bachelors", "Bachelors", 3, "本科", ("BSc", "BEng", "学士", "大学本科")),
        Level("Vocational", "Vocational education", 2, "职业教育", ("Vocational", "大专", "专科")),
        Level("School", "High school", 1, "高中", ("Secondary school",)),
    ),
    "学历",
)
DEFAULT_CRITERIA = (POSITION, SERVICE, EDUCATION)
