from likelypath.models.jobs import Job, Upload
from likelypath.models.studies import Membership, Role, Study

__all__ = ["Job", "Membership", "Role", "Study", "Upload"]
