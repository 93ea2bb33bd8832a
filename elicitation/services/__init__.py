"""Keeping a study's rates in step with its responses, and publishing them.

``ratings`` and ``comparisons`` each pool one kind of question, as ``pooled`` lays down.
"""
