"""The mathematics of rates. It needs neither Django nor files.

``rates`` pools ratings by one of the methods in ``pooling``, and ``review`` adds intervals and
checks. ``anp`` turns pairwise comparisons into priorities.
"""
