"""Panels, scales, weighting criteria and sample sizes as plain values.

Nothing here needs Django or files.
"""
