"""Accounts. None has a default password: each is set through a link that works once."""

import hashlib
import logging
import secrets
from datetime import timedelta

from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.core import signing
from django.core.mail import send_mail
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_encode

from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.services import allowances, mailing
from likelypath.services.jobs import JobKind, add_job
from likelypath.services.running import Run
from likelypath.services.studies import set_role
from likelypath.services.throttles import Throttle

logger = logging.getLogger(__name__)

SEND_RESET = JobKind("likelypath.send_reset", "Send a password reset", queue="mail")
SIGN_IN = Throttle("sign-in", most=5, minutes=15)
SIGN_IN_BY_ADDRESS = Throttle("sign-in-by-address", most=300, minutes=15)
RESET_BY_EMAIL = Throttle("reset", most=3, minutes=60)
RESET_BY_ADDRESS = Throttle("reset-by-address", most=30, minutes=60)

_SETUP = signing.TimestampSigner(salt="first-admin", sep=".")
_SETUP_AGE = timedelta(days=1)
_RESET_PATIENCE = timedelta(minutes=30)


def setup_path() -> str | None:
    """The link that creates the first admin, while there is none."""
    if User.objects.exists():
        return None
    return reverse("setup", args=[_SETUP.sign(secrets.token_urlsafe(12))])


def setup_is_open(token: str) -> bool:
    try:
        _SETUP.unsign(token, max_age=_SETUP_AGE)
    except signing.BadSignature:
        return False
    return not User.objects.exists()


@transaction.atomic
def create_first_admin(username: str, password: str) -> User:
    if User.objects.exists():
        raise InputError("The admin account exists already. Sign in with it.")
    return User.objects.create_superuser(username, password=password)


@transaction.atomic
def add_member(
    study: Study, owner: User, username: str, role: Role, new_account: bool
) -> str | None:
    """For a new account, the path at which its holder chooses a password."""
    user = User.objects.filter(username__iexact=username).first()
    if user and new_account:
        raise InputError(f"The account “{user.username}” exists. Add it, or choose another name.")
    if not user and not new_account:
        raise InputError(f"There is no account “{username}”. Check the name, or create it.")
    if user is None:
        allowances.ACCOUNTS.take(owner)
        user = User.objects.create_user(username)
        allowances.sponsor(owner, user)
    set_role(study, user, role)
    return choose_password_path(user) if new_account else None


@transaction.atomic
def demo_account() -> tuple[User, str | None]:
    """The demo's admin, and its password unless that has been changed.

    The password derives from the installation's secret key, so each run can print it again.
    """
    digits = salted_hmac("demo-password", "", algorithm="sha256").hexdigest()
    password = "-".join(digits[start : start + 5] for start in range(0, 20, 5))
    user = User.objects.filter(username="demo").first()
    if user is None:
        return User.objects.create_superuser("demo", password=password), password
    return user, password if user.check_password(password) else None


def choose_password_path(user: User) -> str:
    user_id = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("choose-password", args=[user_id, default_token_generator.make_token(user)])


def set_email(user: User, email: str) -> None:
    user.email = email
    user.save(update_fields=["email"])


def request_reset(email: str, site: str) -> None:
    """The caller is not told whether an account has the address."""
    if RESET_BY_EMAIL.admits(email.casefold()):
        for user in User.objects.filter(email__iexact=email, is_active=True):
            add_job(SEND_RESET, None, user, {"site": site})


def send_reset(run: Run) -> None:
    """Nobody sees this job's page, so a failure goes to the log."""
    user, site = run.user, run.job.parameters["site"]
    body = (
        f"Someone asked to reset the password of the Likelypath account “{user.username}”.\n\n"
        f"If that was you, choose a new one here within three days:\n"
        f"{site}{choose_password_path(user)}\n\n"
        "If not, ignore this mail. Your password stays as it is.\n"
    )
    try:
        send_mail("Reset your Likelypath password", body, None, [user.email])
    except (OSError, ValueError) as error:
        if mailing.is_temporary(error) and timezone.now() - run.job.created_at < _RESET_PATIENCE:
            run.give_way(mailing.RETRY_SECONDS[0])
        logger.error("No password reset went to %s. %s", user.username, mailing.explain(error))
        raise InputError("The mail could not be sent. The server's log says why.") from error


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def create_api_token(user: User, name: str) -> str:
    token = secrets.token_urlsafe(32)
    user.api_tokens.create(name=name, digest=_digest(token))
    return token


def holder_of(token: str) -> User | None:
    return User.objects.filter(api_tokens__digest=_digest(token), is_active=True).first()
