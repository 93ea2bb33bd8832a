"""Forms for admins, and in ``experts`` those that experts fill in.

The field for an answer comes from its kind of question, in ``surveys.kinds``.
"""
