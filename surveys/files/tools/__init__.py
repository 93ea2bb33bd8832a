"""Survey tools whose exports have columns of their own. A further tool is one module, listed here.

Titles that many tools share, and those of Qualtrics and Wenjuanxing, are known in any table: see
``surveys.files.columns``.
"""

from collections.abc import Sequence

from surveys.files.tools import google, kobo, limesurvey, microsoft, redcap, surveymonkey
from surveys.files.tools.tool import Tool

TOOLS = (google.TOOL, kobo.TOOL, limesurvey.TOOL, microsoft.TOOL, redcap.TOOL, surveymonkey.TOOL)
NO_TOOL = Tool("")


def tool_of(header: Sequence[str]) -> Tool:
    return max((NO_TOOL, *TOOLS), key=lambda tool: tool.evidence(header))
