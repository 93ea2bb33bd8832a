"""The middle stage: from a panel's answers to occurrence rates, and to a citable dataset.

It takes its panels from ``surveys``, and gives rate sets to ``riskmodels``.
"""
