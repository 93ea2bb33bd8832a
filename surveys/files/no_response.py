"""The ways in which a cell gives no answer."""

import re
from collections.abc import Iterable

from likelypath.text import fold, squash

# A question that was skipped or never shown.
SKIPPED = frozenset(
    {"", "nr", "no response", "no answer", "(跳过)", "(空)", "未答"}
    # LimeSurvey's "No answer" in other languages.
    | {"keine antwort", "sans réponse", "nessuna risposta", "sem resposta", "geen antwoord"}
    | {"brak odpowiedzi", "нет ответа", "yanıt yok", "응답이 없음"}
)

_NO_OPINION = re.compile(
    r"(i|im|iam|is)?("
    r"(dont|donot)(know|haveanopinion)|dk|dnk|idk|unknown|notknown|noidea|noopinion|unsure|notsure"
    r"|(cant|cannot|unableto|notableto)(say|tell|judge|assess|answer|rate|estimate|choose)(this)?"
    r"|prefernotto(say|answer)|notanswered|unanswered|skipped|noresponse|noanswer"
    r"|na|notapplicable|inapplicable|(doesnt|doesnot)apply|notrelevant"
    r"|我?(不知道|不清楚|不了解|不瞭解|不[确確]定|[说說]不清|[说說]不好|未知)"
    r"|(不[适適]用|不涉及|[无無]法(判[断斷]|[评評][价價估]|回答|[确確]定)|[无無没沒]有?意[见見])"
    r")"
)
UNSURE_TEXT = "I can't judge this"
_UNSURE = re.compile(r"i?(cant|cannot)judge(this)?|我?[无無]法判[断斷](此[项項题題])?")
_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_SIGNS = frozenset({"-", "--", "–", "—", "/", "?"})
_OPTION_NUMBER = re.compile(r"^\(?-?\d{1,3}\b|\(-?\d{1,3}\)$")
_ALTERNATIVES = re.compile(r"[/(,、;]| or |或")


def is_no_opinion(text: str) -> bool:
    """Whether it says "don't know" or "not applicable", in English or Chinese.

    >>> [is_no_opinion(t) for t in ("I don’t know", "9 - N/A", "不知道/不适用", "Low / not sure")]
    [True, True, True, False]
    """
    folded = fold(text)
    if folded in _SIGNS or is_unsure(text):
        return True
    words = re.sub(r"\bn/a\b", "na", _OPTION_NUMBER.sub("", folded))
    parts = list(filter(None, map(squash, _ALTERNATIVES.split(words))))
    return bool(parts) and all(map(_NO_OPINION.fullmatch, parts))


def is_unsure(text: str) -> bool:
    """Whether it is the answer "I can't judge this", which is counted apart from a skip.

    >>> [is_unsure(t) for t in ("I can’t judge this", "8 - Cannot judge", "无法判断", "N/A")]
    [True, True, True, False]
    """
    return bool(_UNSURE.fullmatch(squash(_OPTION_NUMBER.sub("", fold(text)))))


def spelling(text: str) -> str:
    """What values have in common that a user would call the same, such as 6 and 6.0."""
    folded = fold(text).replace("’", "'")
    whole = _WHOLE.fullmatch(folded)
    return whole[1] if whole else folded


def spellings(values: Iterable[str]) -> frozenset[str]:
    return frozenset(map(spelling, values))
