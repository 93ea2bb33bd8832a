"""Figures of trees and networks, for the screen and for print.

``graphviz`` has what they share. ``riskmodels.views.viewer`` puts one on a page.
"""
