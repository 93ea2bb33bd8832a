"""Settings come from the environment; docs/operator.md lists the variables."""

from pathlib import Path
from urllib.parse import urlsplit

import environ

from likelypath import limits
from likelypath.errors import InputError
from likelypath.home import open_home, secret_key

env = environ.Env()


def _url(variable: str, *schemes: str) -> str:
    url = env.str(variable, "").strip()
    if url and url.partition("://")[0] not in schemes:
        raise InputError(f"{variable} must start with {' or '.join(f'{s}://' for s in schemes)}.")
    return url


HOME = open_home()
SECRET_KEY = env.str("LIKELYPATH_SECRET_KEY", "") or secret_key(HOME)
DEBUG = False

# The address that people use, for links in mail and on pages.
SITE_URL = _url("LIKELYPATH_URL", "http", "https").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if SITE_URL:
    ALLOWED_HOSTS.append(urlsplit(SITE_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [SITE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SITE_URL.startswith("https:")

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_htmx",
    "likelypath",
    "surveys",
    "elicitation",
    "riskmodels",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]
ROOT_URLCONF = "likelypath.urls"
WSGI_APPLICATION = "likelypath.wsgi.application"

# A wheel carries the templates and static files inside this package, a checkout beside it.
_PACKAGE = Path(__file__).resolve().parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "django.templatetags.static",
                "crispy_forms.templatetags.crispy_forms_tags",
                "likelypath.templatetags.readable",
            ],
        },
    }
]
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

if _url("DATABASE_URL", "postgres", "postgresql", "sqlite"):
    DATABASES = {"default": env.db("DATABASE_URL")}
else:
    DATABASES = {
        "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "likelypath.sqlite3"}
    }
DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # WAL and IMMEDIATE make writers queue, where they would fail. secure_delete overwrites
    # erased names, which would otherwise stay in the file's free pages.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = _url("REDIS_URL", "redis", "rediss")

MAIL_ENABLED = bool(_url("EMAIL_URL", "smtp", "smtps", "smtp+tls", "smtp+ssl"))
if MAIL_ENABLED:
    vars().update(env.email("EMAIL_URL"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = (
    env.str("LIKELYPATH_MAIL_FROM", "")
    or f"likelypath@{ALLOWED_HOSTS[-1] if SITE_URL else 'localhost'}"
)

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "dashboard"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

# The page that maps an import has a field for each column.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2 * limits.QUESTIONS.value + 1_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * limits.MEGABYTE

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("zh-hans", "简体中文")]
LOCALE_PATHS = [_PACKAGE.parent / "surveys" / "locale"]
TIME_ZONE = env.str("LIKELYPATH_TIME_ZONE", "UTC")
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "kombu.connection": {"level": "ERROR"},
    },
}
