"""REDCap, raw or with labels. Each form ends in a column that says whether it is complete."""

from surveys.files.columns import EXPERT, FINISHED, HOUSEKEEPING, PERSONAL
from surveys.files.tools.tool import Tool

TOOL = Tool(
    "REDCap",
    titles={
        EXPERT: "record_id|study_id",
        PERSONAL: "redcap_survey_identifier|Survey Identifier",
        HOUSEKEEPING: "Survey Timestamp|Repeat Instrument|Repeat Instance|Data Access Group",
    },
    shared={HOUSEKEEPING: "Event Name"},
    patterns={
        r"\w+_complete|complete\?": FINISHED,
        r"redcap_\w+|\w+_timestamp|\w+___\w+|.* \(choice=.*\)": HOUSEKEEPING,
    },
)
