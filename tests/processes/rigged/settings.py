from likelypath.settings import *  # noqa: F403
from likelypath.settings import INSTALLED_APPS

INSTALLED_APPS += ["tests.processes.rigged"]
