"""URLs, and what of them may be stored or shown."""

import hashlib
import re
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, unquote

_URL = re.compile(
    r"(?P<scheme>[a-z][a-z0-9+.-]+)://(?:(?P<login>[^/?#]*)@)?(?P<host>(?:\[[0-9a-f:.]+\]|[^/?#:@]*)(?::\d+)?)"
    r"(?P<path>/[^?#]*)?(?:\?(?P<query>[^#]*))?(?:#.*)?",
    re.IGNORECASE | re.DOTALL,
)
_CREDENTIAL = re.compile(
    r"token|key|sig|secret|pass|pwd|auth|credential|expires|^x-(amz|goog)-|^s[et]$", re.IGNORECASE
)
_SHORTEST_SECRET = 6


def is_url(text: str) -> bool:
    return "://" in text


@dataclass(frozen=True)
class Address:
    url: str = field(repr=False)

    @property
    def parts(self) -> dict[str, str]:
        """Empty for a URL in which the credentials cannot be told from the rest."""
        match = _URL.fullmatch(self.url)
        parts = match.groupdict("") if match else {}
        is_chained = re.search(r"::[a-z0-9]+://", self.url, re.IGNORECASE)
        return {} if is_chained or (parts.get("login") and "@" in parts["path"] + parts["query"]) else parts

    @property
    def public(self) -> str:
        """Without user and password. A query may hold a token, so a hash of its other fields stands in."""
        if not (parts := self.parts):
            return "…" + re.split("[?#]", self.url.rpartition("@")[2])[0]
        fields = [pair for pair in parse_qsl(parts["query"], True) if not _CREDENTIAL.search(pair[0])]
        mark = f"?{hashlib.sha256(repr(fields).encode()).hexdigest()[:8]}" if fields else ""
        return f"{parts['scheme'].lower()}://{parts['host']}{parts['path']}{mark}"

    def hidden_in(self, text: str) -> str:
        """A library's message, without what `public` leaves out."""
        login, query = self.parts.get("login", ""), self.parts.get("query", "")
        values = [value for _, value in parse_qsl(query) if len(value) >= _SHORTEST_SECRET]
        pieces = [login, *login.split(":", 1), query, *values]
        text = text.replace(self.url, self.public)
        for secret in sorted(filter(None, {*pieces, *map(unquote, pieces)}), key=len, reverse=True):
            text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "…", text)
        return text


def without_credentials(text: str) -> str:
    """A URL as it may be shown; a path as it is."""
    return Address(text).public if is_url(text) else text
