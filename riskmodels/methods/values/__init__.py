"""How a basic event's number follows from time and from uncertain data.

``laws`` gives a component's unavailability, ``draws`` samples uncertain data, ``expressions``
evaluates Open-PSA's formulas, and ``mission`` chooses the times over which to average.
"""
