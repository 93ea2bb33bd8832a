"""What every stage relies on: studies, accounts, jobs, the audit trail, archives and backups.

``jobs`` queues work, and ``running`` does it exactly once.
"""
