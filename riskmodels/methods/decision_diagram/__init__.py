"""The binary decision diagram, which gives a tree's exact probabilities however events repeat.

``building`` decides what to try. A tree is read into ``formulas``, made smaller by ``simplifying``
and split into ``modules``. ``compiling`` hands it to OxiDD, in an order from ``ordering``.
``arrays`` evaluates what comes back, ``diagram`` puts such parts together, and ``cut_sets`` reads
the minimal cut sets off them.
"""

from riskmodels.methods.decision_diagram.diagram import Diagram

__all__ = ["Diagram"]
