"""Choosing between an admin's text and its translation."""

from django.utils import translation
from django.utils.translation import gettext, gettext_noop

# Headings that Likelypath makes are stored in English, like an admin's own.
_GENERATED_HEADINGS = {
    gettext_noop("Questions"),
    gettext_noop("Estimates"),
    gettext_noop("Basic events"),
    # The examples'.
    gettext_noop("Ammonia leakage at a process plant"),
    gettext_noop("Equipment factors"),
    gettext_noop("Human factors"),
    gettext_noop("Dispersion barrier"),
    gettext_noop("Ignition barrier"),
    gettext_noop("Emergency response barrier"),
    gettext_noop("LNG bunkering (simulated panel)"),
    gettext_noop("Common"),
    gettext_noop("Bulk carriers"),
    gettext_noop("Container ships"),
    gettext_noop("Cruise ships"),
    gettext_noop("General cargo ships"),
    gettext_noop("Offshore service vessels"),
    gettext_noop("Tankers"),
    gettext_noop("FPSO oil and gas leakage"),
    gettext_noop("Oil wharf fire and explosion"),
}
_COPIED = " (copy)"
_GENERATED_LABEL = gettext_noop("Untitled")


def in_chinese() -> bool:
    return (translation.get_language() or "").startswith("zh")


def translated(text: str, chinese: str) -> str:
    """The text in the active language, or in the other if it is only there."""
    return (chinese or text) if in_chinese() else (text or chinese)


def heading(text: str, chinese: str) -> str:
    """A study's or a section's title. One that Likelypath made needs no translation by hand."""
    if not chinese and text in _GENERATED_HEADINGS:
        return gettext(text)
    if not chinese and text.endswith(_COPIED):
        return gettext("%(title)s (copy)") % {"title": heading(text.removesuffix(_COPIED), "")}
    return translated(text, chinese)


def question_label(text: str, chinese: str) -> str:
    if not chinese and text == _GENERATED_LABEL:
        return gettext(text)
    return translated(text, chinese)
