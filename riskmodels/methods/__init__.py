"""The mathematics of risk models. It needs neither Django nor files.

``inference`` analyses a tree, ``accidents`` finds paths, and ``advice`` says what to do. They work
on ``trees`` and ``networks``, and ``decision_diagram`` makes a tree's probabilities exact.
"""
