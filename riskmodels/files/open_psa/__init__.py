"""The Open-PSA Model Exchange Format. A construct that we cannot honour is refused by name.

Reading goes from ``elements`` to ``definitions`` to the ``plain`` events that any tool would see.
``writing`` spells out what the format lacks, and leaves ``marks`` by which ``folding`` undoes that.
"""
