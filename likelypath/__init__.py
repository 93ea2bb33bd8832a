"""Risk analysis from expert judgement."""

__version__ = "0.2.0.dev0"
