"""The error and the warning that users see."""


class InputError(Exception):
    """Something the user gave cannot be used. The message names the place and the remedy."""


class TooMany(InputError):
    """A limit that waiting will lift."""


class NotAllowed(InputError):
    """The operator keeps this for other accounts."""


class InputWarning(UserWarning):
    """The library's way to say what a page or a command would say beside a result."""


def located(place: str, message: str) -> InputError:
    """An error at ``place``, which is empty for data that came from no file."""
    return InputError(f"{place}: {message}" if place else message)
