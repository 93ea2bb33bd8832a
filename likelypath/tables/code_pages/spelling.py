"""Telling text from what a wrong code page makes of it, by the letters of its words."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

# Each language's letters beyond ASCII.
_WESTERN = (
    "àâçéèêëîïôùûüœ",  # French
    "äöüßé",  # German
    "áéíñóúü",  # Spanish
    "àçéèíïòóúü",  # Catalan
    "àéèìòóù",  # Italian
    "àáâãçéêíóôõúü",  # Portuguese
    "áéèëïóöü",  # Dutch
    "åäöéü",  # Swedish and Finnish
    "åæøéóü",  # Danish and Norwegian
    "äõöü",  # Estonian
)
_OTHER_LATIN = (
    "äõöüšž",  # Estonian, with its loan words
    "áæðéíóöúýþ",  # Icelandic, whose letters stand where the Turkish ones do
    "ąćęłńóśźż",  # Polish
    "áčďéěíňóřšťúůýž",  # Czech
    "áäčďéíĺľňóôŕšťúýž",  # Slovak
    "áéíóöőúüű",  # Hungarian
    "čćđšž",  # Croatian and Slovene
    "ăâîşţ",  # Romanian
    "âçğıîöşûüi̇",  # Turkish
    "ąčęėįšųūž",  # Lithuanian
    "āčēģīķļņšūž",  # Latvian
    "àáâăđèéêíóôơùúư\u0300\u0301\u0303\u0309\u0323",  # Vietnamese
)
_ALPHABETS = [frozenset(letters) for letters in (*_WESTERN, *_OTHER_LATIN)]

_PUNCTUATION = "‘’“”„–—…•·«»´×°®™\xa0\xad،؛؟־׳״№"
_QUOTE_IN_A_WORD = re.compile(r"[a-z][„”][a-z]")
_WORD = re.compile(rf"[^\x00-@\[-`{{-\x7f{_PUNCTUATION}]+")
# Units, prices, ordinals and Spanish questions put these beside a word.
_LEADING_SIGNS = "¿¡€£¥§©±µ¼½¾÷"
_TRAILING_SIGNS = "€£¥©ºª‰÷"
_UNIT = re.compile(r"[A-Za-z]{0,2}[²³]h?|[Nn]º.*")
# Western letters where their languages never put them, and the same for others.
_MISPLACED = re.compile(
    r"è[aeo]|[a-hj-tv-z]èi|ñ[b-df-hj-np-tv-z]|ý.*ý|[aeiouý]þ|^ì.|ì[a-z]{2}|^[ãõ]$|[àèìòù][áíéý]|[a-z]ã[b-df-hj-np-rt-z]|[aeiou]æ$|"
    r"øí|ń[aeiou]|ř[nr]|[jlnr]ř|[aeiou]ĺ|^ĺ|aďv|[ck]ŕ$|^[ęąńň]$"
)
_SYLLABIC = ("CJK", "HANGUL", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "IDEOGRAPHIC")


def count_words(text: str) -> int:
    """Those with a letter beyond ASCII."""
    return sum(any(c.isalpha() and not c.isascii() for c in word) for word in _words(text))


def count_misspelt(text: str) -> int:
    """The words that no language could have.

    >>> count_misspelt("Błąd węża"), count_misspelt("B³¹d wê¿a"), count_misspelt("Dйconnectй")
    (0, 2, 1)
    """
    return sum(map(_is_misspelt, _words(text))) + len(_QUOTE_IN_A_WORD.findall(text))


def count_faults(text: str) -> int:
    """The misspelt words, and those that do not fit the language of the others."""
    letters = Counter(_accented(word) for word in _words(text) if not _is_misspelt(word))
    strays = (
        sum(count for used, count in letters.items() if not used <= alphabet)
        for alphabet in _ALPHABETS
    )
    return count_misspelt(text) + min(strays)


def is_plainly_western(text: str) -> bool:
    """Whether all of it could be in one language of Western Europe."""
    letters = _accented("".join(_words(text)))
    return not count_misspelt(text) and any(letters <= set(known) for known in _WESTERN)


def _words(text: str) -> Iterable[str]:
    for word in _WORD.findall(text):
        word = word.lstrip(_LEADING_SIGNS).rstrip(_TRAILING_SIGNS)
        if not word.isascii() and not _UNIT.fullmatch(word):
            yield word


def _script(character: str) -> str:
    return unicodedata.name(character, "").partition(" ")[0]


def _accented(word: str) -> frozenset[str]:
    return frozenset(c for c in set(word.lower()) if not c.isascii() and _script(c) == "LATIN")


def _is_misspelt(word: str) -> bool:
    if any(unicodedata.category(character) in ("Cc", "Co", "Cn") for character in word):
        return True
    scripts = {_script(character) for character in word if character.isalpha()}
    if scripts.intersection(_SYLLABIC) or unicodedata.east_asian_width(word[0]) in "WF":
        # These stand beside Latin words without a space, but never alone inside one.
        return bool(re.search(r"[A-Za-z][^\x00-\x7f][a-z]", word))
    if len(scripts) != 1 or "MODIFIER" in scripts:
        return True
    if any(unicodedata.category(character)[0] not in "LM" for character in word):
        return True
    if _has_stray_capital(word):
        return True
    if scripts != {"LATIN"}:
        return False
    accented = _accented(word)
    return bool(_MISPLACED.search(word.lower())) or not any(accented <= a for a in _ALPHABETS)


def _has_stray_capital(word: str) -> bool:
    """An accented capital after a small letter, or second in a word of small letters."""
    for before, after in pairwise(word.replace("ß", "")):
        if after.isupper() and not after.isascii() and before.islower():
            return True
    return len(word) > 3 and word[1].isupper() and not word[1].isascii() and word[-1].islower()
