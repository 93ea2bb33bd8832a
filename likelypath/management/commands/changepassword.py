import getpass
from typing import Any

from django.contrib.auth.management.commands import changepassword

from likelypath.models import ApiToken


class Command(changepassword.Command):
    help = "Reset an account's password, and revoke its API tokens."

    def handle(self, *arguments: Any, **options: Any) -> str:
        options["username"] = options["username"] or getpass.getuser()
        done = super().handle(*arguments, **options)
        revoked, _ = ApiToken.objects.filter(user__username=options["username"]).delete()
        return f"{done}. API tokens revoked: {revoked}."
