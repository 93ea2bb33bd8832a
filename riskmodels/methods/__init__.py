"""The mathematics of risk models. It needs neither Django nor files.

``inference`` analyses a tree, ``accidents`` finds paths, and ``advice`` says what to do. They work
on ``trees`` and ``networks``. ``expansion`` writes a tree as the plain gates that
``decision_diagram`` solves exactly.
"""
