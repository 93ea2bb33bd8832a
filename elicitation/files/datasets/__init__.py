"""A dataset: a rate set with its raw answers, as files that anyone can check and cite.

``writing`` builds the files, and ``reading`` opens and verifies them.
"""
