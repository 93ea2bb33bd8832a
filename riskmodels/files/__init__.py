"""Reading and writing models and costs: our tables, other tools' formats, and the stored form.

Nothing here analyses a model. That is done in ``riskmodels.analyses``.
"""
