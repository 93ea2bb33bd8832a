"""The parts of a tree's analysis, which ``riskmodels.methods.inference`` puts together.

``records`` has the keys of its result.
"""
