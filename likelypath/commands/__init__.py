"""The commands that run a site: ``serve``, ``worker``, ``trust``, ``backup`` and ``restore``.

``likelypath.cli`` lists every stage's commands, and imports only the one that is run.
"""
