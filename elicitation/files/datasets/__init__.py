"""A dataset: a rate set with its raw answers, as files that anyone can check and cite.

``writing`` builds the files from their ``contents``, and ``reading`` opens and verifies them. Both
get every table from ``results``, so what is checked is what was written.
"""
