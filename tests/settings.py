"""The product's settings, cut off from whatever installation the developer has."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="likelypath-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in list(os.environ):
    if _name.startswith("LIKELYPATH_") or _name in ("REDIS_URL", "EMAIL_URL", "DATABASE_URL"):
        del os.environ[_name]
os.environ["LIKELYPATH_HOME"] = _home
if os.environ.get("TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = os.environ["TEST_DATABASE_URL"]
# Playwright runs an event loop in the test's thread, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"

from likelypath.settings import *  # noqa: E402, F403
from likelypath.settings import DATABASES  # noqa: E402

DATABASES["default"]["CONN_MAX_AGE"] = 0
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that threads get connections of their own, as they do in the product.
    DATABASES["default"]["TEST"] = {"NAME": f"{_home}/test.sqlite3"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
