"""Changing a model that may still be incomplete, and linking its events to questions.

Every function gives a new model, and leaves the old one as it was.
"""
