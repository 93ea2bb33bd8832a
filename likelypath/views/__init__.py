"""The pages of accounts, studies and jobs, and the parts that every stage's pages are made of.

``access`` checks roles, ``pages`` handles forms and downloads, and ``charts`` draws rates.
"""
