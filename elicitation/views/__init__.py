"""The pages of rates and datasets.

Those in ``public`` need no account.
"""
