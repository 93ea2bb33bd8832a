"""A parser that ends its process, for a child to import."""

import os


def crash(source):
    os._exit(139)
