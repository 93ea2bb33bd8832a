"""What an account may make: who may create studies and accounts, and how much a day."""

from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import Sum
from django.utils import timezone

from likelypath import limits
from likelypath.errors import InputError, NotAllowed, TooMany
from likelypath.limits import Limit
from likelypath.models import Sponsorship, Usage
from likelypath.services import audit

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Allowance:
    """``name`` is stored. ``setting`` says who has the allowance at all, if not everyone."""

    name: str
    ordinary: Limit
    trusted: Limit
    setting: str = ""

    def is_open_to(self, user: User) -> bool:
        return is_trusted(user) or getattr(settings, self.setting, "everyone") == "everyone"

    def left_for(self, user: User) -> int:
        limit = self.trusted if is_trusted(user) else self.ordinary
        recent = _payer(user).usages.filter(name=self.name, at__gt=timezone.now() - _DAY)
        return max(limit.value - recent.aggregate(sum=Sum("amount", default=0))["sum"], 0)

    def check(self, user: User) -> None:
        """Refuse, unless at least one more is allowed."""
        if not self.is_open_to(user):
            raise NotAllowed(self.refusal)
        if not self.left_for(user):
            raise TooMany(self.describe(user))

    @property
    def refusal(self) -> str:
        return f"Only trusted accounts may create {self.name} here. Ask whoever runs the site."

    def describe(self, user: User) -> str:
        if is_trusted(user):
            limit, remedy = self.trusted, f"raise {self.trusted.variable}"
        else:
            limit, remedy = self.ordinary, "trust your account"
        shared = ""
        if not is_trusted(user) and (_payer(user) != user or user.sponsored.exists()):
            shared = f" {_payer(user).username} shares it with the accounts that they created."
        return (
            f"You have reached the limit of {limit.value:,} {self.name} in 24 hours.{shared} "
            f"Wait, or ask whoever runs the site to {remedy}."
        )

    def lock(self, user: User) -> None:
        """Make the account's other requests wait. Take this before a lock on a study."""
        no_key = connection.features.has_select_for_no_key_update
        User.objects.select_for_update(no_key=no_key).get(pk=_payer(user).pk)

    @transaction.atomic
    def take(self, user: User, amount: int = 1) -> int:
        """Use up to ``amount``, and give how much that was. It refuses if nothing is left."""
        self.lock(user)
        self.check(user)
        payer, taken = _payer(user), min(amount, self.left_for(user))
        payer.usages.filter(at__lte=timezone.now() - _DAY).delete()
        Usage.objects.create(user=payer, name=self.name, amount=taken)
        return taken

    def give_back(self, user: User, amount: int) -> None:
        """For what was never used, through no choice of the user's."""
        for usage in _payer(user).usages.filter(name=self.name, amount__gt=0).order_by("-at"):
            part = min(amount, usage.amount)
            amount -= part * Usage.objects.filter(pk=usage.pk, amount=usage.amount).update(
                amount=usage.amount - part
            )


STUDIES = Allowance("studies", limits.DAILY_STUDIES, limits.TRUSTED_STUDIES, "CREATE_STUDIES")
ACCOUNTS = Allowance("accounts", limits.DAILY_ACCOUNTS, limits.TRUSTED_ACCOUNTS, "CREATE_ACCOUNTS")
MAILS = Allowance("mails", limits.DAILY_MAILS, limits.TRUSTED_MAILS)


def is_trusted(user: User) -> bool:
    """The first admin is, and whoever the operator names."""
    return user.is_staff


def _payer(user: User) -> User:
    """An ordinary account shares its allowances with those it creates, or they would multiply."""
    if is_trusted(user):
        return user
    return User.objects.filter(sponsored__user=user, is_staff=False).first() or user


def sponsor(creator: User, account: User) -> None:
    if not is_trusted(creator):
        Sponsorship.objects.create(user=account, sponsor=_payer(creator))


def trusted_accounts() -> list[str]:
    trusted = User.objects.filter(is_staff=True).order_by("username")
    return list(trusted.values_list("username", flat=True))


@transaction.atomic
def set_trust(username: str, trusted: bool) -> None:
    user = User.objects.filter(username__iexact=username).first()
    if user is None:
        raise InputError(f"There is no account “{username}”.")
    user.is_staff = trusted
    user.save(update_fields=["is_staff"])
    audit.record(None, f"{'Trusted' if trusted else 'Stopped trusting'} {user.username}.")
