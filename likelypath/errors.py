"""The error that users see."""


class InputError(Exception):
    """Something the user gave cannot be used. The message names the place and the remedy."""


def located(place: str, message: str) -> InputError:
    """An error at ``place``, which is empty for data that came from no file."""
    return InputError(f"{place}: {message}" if place else message)
