"""The HTTP API's root, its tokens and roles, and its routes for studies and jobs.

Each later stage adds a router, in its own ``api`` module.
"""
