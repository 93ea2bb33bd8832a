"""SurveyMonkey. Its header has two rows, and nothing marks a response as unfinished."""

from surveys.files.columns import HOUSEKEEPING, PERSONAL
from surveys.files.tools.tool import Tool

TOOL = Tool(
    "SurveyMonkey",
    titles={HOUSEKEEPING: "Collector ID"},
    patterns={r"custom data( \d+)?": PERSONAL},
    least=1,
    marks_unfinished=False,
)
