"""Comparisons as square matrices, in which a cell says how far its row outweighs its column.

``layout`` finds them, ``margins`` sets priorities and sums aside, and ``cells`` reads the ratios.
``captions`` tells what each is with respect to, and ``experts`` whose it is.
``reading`` puts these together.
"""
