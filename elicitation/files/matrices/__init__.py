"""Comparisons as square matrices, in which a cell says how far its row outweighs its column.

``layout`` finds them, ``cells`` reads their ratios, ``captions`` tells whose each is and what it is
with respect to, and ``reading`` puts these together.
"""
