"""What a mail server's refusals mean."""

import smtplib

from likelypath.tables.reading import clean

# How long to wait before each further try, after a refusal that is only for now.
RETRY_SECONDS = (60, 300, 900, 3600)


def _reply(error: Exception) -> tuple[int, str]:
    """The server's code, or 0 if it gave none, and its words."""
    words: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, words = error.smtp_code, error.smtp_error
    else:
        code, words = 0, str(error) or type(error).__name__
    return code, words.decode(errors="replace") if isinstance(words, bytes) else words


def is_temporary(error: Exception) -> bool:
    """Greylisting, a full mailbox or a limit on the rate of mail give codes from 400 to 499."""
    return 400 <= _reply(error)[0] < 500


def explain(error: Exception) -> str:
    code, words = _reply(error)
    if not code:
        return clean(words)
    if is_temporary(error):
        return clean(f"The mail server put it off: {code} {words.rstrip('.')}.")
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return clean(f"The address was refused: {code} {words}")
    return clean(f"The mail server refused: {code} {words}")
