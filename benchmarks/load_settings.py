"""The product's settings, with a bare view for load.py to compare with."""

from likelypath.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.load_routes"
