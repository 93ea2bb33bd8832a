"""The tables that every stage shares: studies and their members, jobs, and accounts.

Later stages hang their own rows on a ``Study``.
"""

from likelypath.models.accounts import ApiToken, Attempt, Sponsorship, Usage
from likelypath.models.jobs import Job, Upload
from likelypath.models.studies import AuditEntry, Membership, Role, Study

__all__ = [
    "ApiToken",
    "Attempt",
    "AuditEntry",
    "Job",
    "Membership",
    "Role",
    "Sponsorship",
    "Study",
    "Upload",
    "Usage",
]
