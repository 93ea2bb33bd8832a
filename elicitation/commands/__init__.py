"""The commands ``rates``, ``anp`` and ``dataset``.

They read files, write no state and load no Django.
"""
