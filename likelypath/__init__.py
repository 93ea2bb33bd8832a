"""Risk analysis from expert judgement."""

__version__ = "0.1.0"
