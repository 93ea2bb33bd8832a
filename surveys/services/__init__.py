"""What is done to a questionnaire and its panel in the database.

Every change of design goes through ``changes.editing``, which takes the lock and keeps the record.
"""
