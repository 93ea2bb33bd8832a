"""Choosing between an admin's text and its translation."""

from django.utils import translation


def translated(text: str, chinese: str) -> str:
    """The text in the active language, or in the other if it is only there."""
    in_chinese = (translation.get_language() or "").startswith("zh")
    return (chinese or text) if in_chinese else (text or chinese)
