"""The binary decision diagram, which gives a tree's exact probabilities however events repeat.

``building`` makes one in an order from ``ordering``. ``arrays`` evaluates it, and ``cut_sets``
reads the minimal cut sets off it.
"""
