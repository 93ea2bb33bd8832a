"""KoboToolbox. Its own columns start with an underscore, and a group's name ends in a slash."""

import re

from surveys.files.columns import EXPERT, HOUSEKEEPING, PERSONAL, STATUS
from surveys.files.tools.tool import Tool


def _within_groups(title: str) -> list[str]:
    """A label may hold a slash too, so each part after one is tried. A matrix's are markup."""
    title = re.sub(r"<[^>]*>|\*\*|^#+ ", "", title)
    return [title, *(title[slash.end() :] for slash in re.finditer("/", title))]


TOOL = Tool(
    "KoboToolbox",
    patterns={
        "_id": EXPERT,
        "_validation_status": STATUS,
        r"_submitted_by|(.*/)?_.*_(latitude|longitude|altitude|precision)": PERSONAL,
        r"_(uuid|submission_time|notes|status|tags|index|_version__|version_\w*)|meta/\w+"
        r"|\w+_header(_\w+)?": HOUSEKEEPING,
    },
    shared={HOUSEKEEPING: "start|end|today", PERSONAL: "deviceid|phonenumber|username"},
    alternatives=_within_groups,
)
