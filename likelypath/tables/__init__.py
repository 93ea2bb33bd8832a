"""Reading and writing tables, and the numbers in them, however they were saved.

Every stage's files go through here, so that all give the same messages. It needs no Django.
"""
