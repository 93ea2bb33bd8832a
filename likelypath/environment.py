"""Settings from the environment. An unsafe or mistyped one stops start-up, with a reason."""

import difflib
import ipaddress
import os
import zoneinfo
from urllib.parse import parse_qs, urlsplit

from likelypath import limits
from likelypath.errors import InputError

PREFIX = "LIKELYPATH_"

_NAMES = (
    "HOME",
    "URL",
    "PROXY",
    "SECRET_KEY",
    "TIME_ZONE",
    "MAIL_FROM",
    "LEASE_SECONDS",
    "CREATE_STUDIES",
    "CREATE_ACCOUNTS",
)
_SHORTEST_KEY = 50


def text(variable: str, default: str = "") -> str:
    return os.environ.get(variable, "").strip() or default


def known_variables() -> list[str]:
    """Reading each limit checks its value."""
    names = [PREFIX + name for name in _NAMES]
    return names + [limit.variable for limit in limits.ALL if limit.value]


def refuse_unknown_variables() -> None:
    known = known_variables()
    for name in os.environ:
        if name.startswith(PREFIX) and name not in known:
            (nearest,) = difflib.get_close_matches(name, known, 1, cutoff=0)
            raise InputError(f"There is no setting {name}. The nearest is {nearest}.")


def url(variable: str, *schemes: str) -> str:
    """The messages leave the value out, since it may hold a password."""
    value = text(variable)
    if value and value.partition("://")[0] not in schemes:
        raise InputError(f"{variable} must start with {' or '.join(f'{s}://' for s in schemes)}.")
    try:
        urlsplit(value).port  # noqa: B018 (reading it checks it)
    except ValueError as error:
        raise InputError(
            f"{variable} has a bad host or port. Percent-encode special characters in a password."
        ) from error
    return value


def redis_url() -> str:
    """With TLS the server's certificate is verified, unless the address itself says otherwise."""
    value = url("REDIS_URL", "redis", "rediss")
    parts = urlsplit(value)
    if parts.scheme != "rediss" or "ssl_cert_reqs" in parse_qs(parts.query):
        return value
    query = "&".join(filter(None, [parts.query, "ssl_cert_reqs=required"]))
    return parts._replace(query=query).geturl()


def mail_url() -> str:
    """``smtps`` is TLS from the first byte, but on the ports that only ever offer STARTTLS."""
    value = url("EMAIL_URL", "smtp", "smtps", "smtp+tls", "smtp+ssl")
    parts = urlsplit(value)
    if parts.scheme != "smtps":
        return value
    scheme = "smtp+tls" if parts.port in (25, 587, 2525) else "smtp+ssl"
    return scheme + value.removeprefix("smtps")


def who_may(variable: str) -> str:
    value = text(variable, "everyone").lower()
    if value not in ("everyone", "trusted"):
        raise InputError(f"{variable} is “{value}”. Set it to everyone or trusted.")
    return value


def site_url() -> str:
    value = url("LIKELYPATH_URL", "https", "http").rstrip("/")
    parts = urlsplit(value)
    if value and (not parts.hostname or parts.path or parts.query or parts.username):
        raise InputError("LIKELYPATH_URL must be a host without a path, like https://example.org.")
    if parts.scheme == "http" and not _is_local(parts.hostname or ""):
        raise InputError(
            "LIKELYPATH_URL is a public address without TLS, which would expose passwords and "
            "experts' links. Use https://, behind a proxy."
        )
    return value


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_private
    except ValueError:
        return "." not in host or host.endswith((".local", ".localhost", ".internal", ".lan"))


def given_secret_key() -> str:
    key = text("LIKELYPATH_SECRET_KEY")
    if key and (len(key) < _SHORTEST_KEY or len(set(key)) < 10):
        raise InputError(
            f"LIKELYPATH_SECRET_KEY is too easy to guess. Give {_SHORTEST_KEY} or more random "
            "characters, or unset it to have one generated."
        )
    return key


def time_zone() -> str:
    name = text("LIKELYPATH_TIME_ZONE", "UTC")
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError) as error:
        raise InputError(
            f"LIKELYPATH_TIME_ZONE is “{name}”. Give one like Asia/Shanghai."
        ) from error
    return name


def proxy() -> str:
    address = text("LIKELYPATH_PROXY", "127.0.0.1")
    try:
        return address if address == "*" else str(ipaddress.ip_address(address))
    except ValueError as error:
        raise InputError(f"LIKELYPATH_PROXY is “{address}”. Give an IP address, or *.") from error


def lease_seconds() -> int:
    value = text("LIKELYPATH_LEASE_SECONDS", "30")
    if not value.isdecimal() or int(value) < 2:
        raise InputError(f"LIKELYPATH_LEASE_SECONDS is “{value}”. Give a whole number from 2 up.")
    return int(value)
