"""The first stage: questionnaires, the panel, and the experts' answers.

Answers come from an expert's own page, or from another tool's export. ``elicitation`` hears of
them through ``surveys.signals``.
"""
