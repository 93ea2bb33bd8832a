"""The kinds of analysis, each with its settings, its run, its typed result and its tables.

Each is an ``AnalysisKind`` in a module of its own. Jobs, routes, tabs, downloads, the API and the
library know them only through ``ANALYSIS_KINDS``. Nothing here imports Django.
"""

from typing import Any

from likelypath.registry import Registry
from riskmodels.analyses.advice import AdviceAnalysis
from riskmodels.analyses.kind import AnalysisKind
from riskmodels.analyses.paths import PathsAnalysis
from riskmodels.analyses.risk import RiskAnalysis
from riskmodels.analyses.scenarios import ScenariosAnalysis

RISK = RiskAnalysis()
PATHS = PathsAnalysis()
ADVICE = AdviceAnalysis()
SCENARIOS = ScenariosAnalysis()
ANALYSIS_KINDS = Registry[AnalysisKind[Any, Any]](
    "kind of analysis", RISK, PATHS, ADVICE, SCENARIOS
)
