"""The check of a request's API key."""

import hmac
from hashlib import sha256

from fastapi import Request
from pydantic import SecretStr

from app.http.problems import HttpError


class Keys:
    """The valid API keys. If there are none, every request passes."""

    def __init__(self, keys: list[SecretStr]):
        # Digests are all of one length, so the comparison does not give away a key's.
        self._digests = [sha256(key.get_secret_value().encode()).digest() for key in keys]

    def require(self, request: Request) -> None:
        if not self._digests:
            return
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        offers = token.strip() if scheme.lower() == "bearer" else "", request.headers.get("x-api-key", "")
        digests = [sha256(offer.encode("latin-1")).digest() for offer in offers]
        if not sum(hmac.compare_digest(digest, key) for digest in digests for key in self._digests):
            message = "Send a valid API key, as `Authorization: Bearer KEY` or `X-API-Key: KEY`."
            raise HttpError(401, "unauthorized", message, {"www-authenticate": "Bearer"})
