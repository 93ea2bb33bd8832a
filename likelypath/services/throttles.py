"""Rate limits, counted in the database so that every web process sees the same."""

from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone
from django.utils.crypto import salted_hmac

from likelypath.models import Attempt


@dataclass(frozen=True)
class Throttle:
    name: str
    most: int
    minutes: int

    def _key(self, who: tuple[object, ...]) -> str:
        return salted_hmac(self.name, repr(who), algorithm="sha256").hexdigest()[:32]

    def admits(self, *who: object) -> bool:
        """Count an attempt, unless too many came before it.

        It is stored before the count is read, so that a burst cannot slip past together.
        """
        now, key = timezone.now(), self._key(who)
        Attempt.objects.filter(expires_at__lt=now).delete()
        attempt = Attempt.objects.create(key=key, expires_at=now + timedelta(minutes=self.minutes))
        if Attempt.objects.filter(key=key).count() <= self.most:
            return True
        attempt.delete()
        return False

    def forgive(self, *who: object) -> None:
        Attempt.objects.filter(key=self._key(who)).delete()
