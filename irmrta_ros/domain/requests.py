"""What is kept of a request about tasks or areas, so that a repeat of it acts only once."""

from dataclasses import dataclass

from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Receipt


@dataclass(frozen=True)
class Request:
    """Its id, a digest of what it asked for, and the reply that it has had."""

    id: str = ""
    digest: str = ""
    message: str = ""

    def reply_again(self, digest: str) -> Receipt:
        """For a later request with the same id, which must ask for the same."""
        if digest != self.digest:
            raise InputError(f"request_id {self.id!r} was used for another request")
        return Receipt(True, self.message)
