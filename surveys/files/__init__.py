"""Tables of questions, scales, invitees and responses, and the stored forms of these.

``exports`` and ``columns`` propose how to read a table, and ``responses`` reads it so.
"""
