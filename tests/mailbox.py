"""What a real SMTP server on this machine received."""

import email
import email.policy


class Mailbox:
    def __init__(self):
        self.messages, self.refused, self.put_off = [], set(), set()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refused:
            return f"550 No such mailbox: {address}"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.put_off & set(envelope.rcpt_tos):
            return "451 Greylisted"
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.messages += [(address, message) for address in envelope.rcpt_tos]
        return "250 OK"

    def take(self):
        taken, self.messages = self.messages, []
        assert len(dict(taken)) == len(taken), "Someone got two mails."
        return {address.partition("@")[0]: message for address, message in taken}
