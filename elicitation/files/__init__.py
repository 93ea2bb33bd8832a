"""Tables of rates and comparisons, datasets, and the stored forms of a rate set.

Each stored form has a schema, with an upgrader for each older version.
"""
