"""The commands on a model, a module each, and ``demo``.

All but ``demo`` read files, write no state and load no Django.
"""
