"""The file formats that hold tables. Each is a module that turns a ``Source`` into sheets.

To add one, write its ``recognises`` and ``read``, and list it in ``known``.
Import its library inside ``read``, so that no other file waits for it.
"""
