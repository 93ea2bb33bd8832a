"""Forms that edit a model and launch analyses.

A valid form gives a typed value, such as an event or an analysis's settings.
"""
