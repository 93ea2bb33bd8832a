"""Settings come from the environment; docs/operator.md lists the variables."""

from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

import environ

from likelypath import environment, limits
from likelypath.errors import InputError
from likelypath.home import open_home, secret_key

env = environ.Env()
environment.refuse_unknown_variables()

HOME = open_home()
SECRET_KEY = environment.given_secret_key() or secret_key(HOME)
DEBUG = False

# The address that people use, for links in mail and on pages. With TLS, the site is in production.
SITE_URL = environment.site_url()
_HOST = urlsplit(SITE_URL).hostname or "localhost"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", _HOST]
CSRF_TRUSTED_ORIGINS = [SITE_URL] if SITE_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = SITE_URL.startswith("https:")
if SECURE_SSL_REDIRECT:
    SECURE_SSL_HOST = urlsplit(SITE_URL).netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
TRUSTED_PROXY = environment.proxy()
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}

INSTALLED_APPS = [
    "likelypath",  # Before Django's own apps, whose changepassword it extends.
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_htmx",
    "ninja",
    "surveys",
    "elicitation",
    "riskmodels",
]
MIDDLEWARE = [
    "likelypath.views.apart.ServeApart",
    "django.middleware.security.SecurityMiddleware",
    "likelypath.middleware.keep_links_secret",
    "csp.middleware.CSPMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "likelypath.middleware.name_the_actor",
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

if environment.url("DATABASE_URL", "postgres", "postgresql", "sqlite"):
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
else:
    if not find_spec("psycopg"):
        raise InputError(
            "PostgreSQL needs its driver. Install Likelypath with the extra [postgres]."
        )
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = environment.redis_url()
LEASE_SECONDS = environment.lease_seconds()

CREATE_STUDIES = environment.who_may("LIKELYPATH_CREATE_STUDIES")
CREATE_ACCOUNTS = environment.who_may("LIKELYPATH_CREATE_ACCOUNTS")

MAIL_ENABLED = bool(environment.mail_url())
if MAIL_ENABLED:
    vars().update(env.email_url_config(environment.mail_url()))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = environment.text("LIKELYPATH_MAIL_FROM", f"likelypath@{_HOST}")
if "@" not in DEFAULT_FROM_EMAIL:
    raise InputError("LIKELYPATH_MAIL_FROM must be an email address.")

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
NINJA_PAGINATION_MAX_LIMIT = 1_000

LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "dashboard"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

# The page that maps an import has a field for each column.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2 * limits.QUESTIONS.value + 1_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * limits.MEGABYTE

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("zh-hans", "简体中文")]
LOCALE_PATHS = [_PACKAGE.parent / "surveys" / "locale"]
TIME_ZONE = environment.time_zone()
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "()": "likelypath.logs.Formatter",
            "fmt": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "filters": {"repeats": {"()": "likelypath.logs.Repeats"}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["repeats"]}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "ERROR", "handlers": []},
        "waitress.queue": {"level": "ERROR"},
        "kombu.connection": {"level": "ERROR"},
    },
}
