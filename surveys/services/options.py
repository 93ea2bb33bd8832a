"""What experts are offered beside the answers themselves."""

from django.contrib.auth.models import User

from likelypath.errors import InputError
from surveys.kinds import kind_of
from surveys.models import Questionnaire
from surveys.services.changes import Edit, editing


def set_options(
    questionnaire: Questionnaire,
    user: User | None,
    *,
    allows_unsure: bool | None = None,
    asks_reasons: bool | None = None,
    shows_numbers: bool | None = None,
) -> None:
    """What is not given stays as it is. Turning an option off deletes nothing that was said."""
    with editing(questionnaire, user) as edit:
        if allows_unsure is not None and allows_unsure != questionnaire.allows_unsure:
            questionnaire.allows_unsure = allows_unsure
            edit.record(_turned(allows_unsure, "the answer “I can't judge this”"))
        if asks_reasons is not None and asks_reasons != questionnaire.asks_reasons:
            questionnaire.asks_reasons = asks_reasons
            edit.record(_turned(asks_reasons, "reasons for answers"))
        if shows_numbers is not None:
            _show_numbers(edit, shows_numbers)


def _turned(on: bool, what: str) -> str:
    return f"Turned {'on' if on else 'off'} {what}."


def _show_numbers(edit: Edit, shows: bool) -> None:
    """Until there are answers, this also brings the numbers up to the study's criterion."""
    questionnaire = edit.questionnaire
    if edit.after_answers:
        if shows != questionnaire.shows_numbers:
            raise InputError(
                f"Experts have answered {'without' if shows else 'with'} the terms' numbers, so "
                "that cannot change. To ask it another way, copy the study."
            )
        return
    if shows and not kind_of(questionnaire).uses_scale:
        raise InputError("Only the terms of ratings have numbers to show.")
    criterion = questionnaire.study.rate_settings.criterion if shows else None
    if (shows, criterion) == (questionnaire.shows_numbers, questionnaire.shown_criterion):
        return
    questionnaire.shows_numbers, questionnaire.shown_criterion = shows, criterion
    questionnaire.scale_serial += 1
    basis = f", for a safety criterion of {criterion:g}" if criterion else ""
    edit.record(_turned(shows, f"the terms' numbers{basis}"))
