"""How a basic event's number follows from time and from uncertain data.

``laws`` gives a component's unavailability, ``draws`` samples uncertain data, and
``expressions`` evaluates Open-PSA's formulas.
"""
