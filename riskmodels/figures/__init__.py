"""Drawings of models, for the screen and for print."""
