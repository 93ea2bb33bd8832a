"""Studies and who may do what in them."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.db import transaction

from likelypath.errors import InputError
from likelypath.models import Membership, Role, Study
from likelypath.services import allowances, audit
from likelypath.signals import study_copied, study_created, study_deleting


@transaction.atomic
def create_study(owner: User, title: str, description: str = "", example: str = "") -> Study:
    allowances.STUDIES.take(owner)
    return _add_study(owner, title, description, example)


@contextmanager
def importing_study(owner: User, title: str, description: str = "") -> Iterator[Study]:
    """A new study to fill. It is counted at the end, because that locks the owner's account."""
    with transaction.atomic():
        allowances.STUDIES.check(owner)
        yield _add_study(owner, title, description)
        allowances.STUDIES.take(owner)


def _add_study(owner: User, title: str, description: str, example: str = "") -> Study:
    study = Study.objects.create(title=title, description=description, example=example)
    Membership.objects.create(study=study, user=owner, role=Role.OWNER)
    study_created.send(Study, study=study)
    audit.record(study, f"Created the study “{title}”.")
    return study


@transaction.atomic
def copy_study(original: Study, owner: User, title: str) -> Study:
    """The design and the model, without members, panel, answers or results."""
    study = create_study(owner, title, original.description)
    by_editor = original.memberships.filter(user=owner, role__gte=Role.EDITOR).exists()
    study_copied.send(Study, study=study, original=original, by_editor=by_editor)
    audit.record(original, f"Copied the design to “{title}”.")
    return study


@transaction.atomic
def describe_study(study: Study, title: str, description: str) -> None:
    Study.objects.filter(pk=study.pk).update(title=title, description=description)
    audit.record(study, f"Changed the description, and set the title to “{title}”.")


@transaction.atomic
def delete_study(study: Study, title: str) -> None:
    if title != study.title:
        raise InputError("That is not the study's title, so nothing was deleted.")
    study_deleting.send(Study, study=study)
    audit.record(study, f"Deleted the study “{title}”.")
    study.delete()


def lock_study(study: Study) -> None:
    """Make others wait until this transaction ends, such as while numbering a new result."""
    Study.objects.select_for_update(no_key=_has_key_locks()).get(pk=study.pk)


def _has_key_locks() -> bool:
    return transaction.get_connection().features.has_select_for_no_key_update


@transaction.atomic
def set_role(study: Study, user: User, role: Role | None) -> None:
    """None removes the member."""
    lock_study(study)
    if role != Role.OWNER and not study.memberships.filter(role=Role.OWNER).exclude(user=user):
        raise InputError("A study needs an owner. Make someone else an owner first.")
    audit.record(
        study, f"Set the role of {user.username} to {Role(role).label.lower() if role else 'none'}."
    )
    if role is None:
        study.memberships.filter(user=user).delete()
    else:
        Membership.objects.update_or_create(study=study, user=user, defaults={"role": role})
