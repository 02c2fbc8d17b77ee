"""Where a callback may go, and its signature as Standard Webhooks defines it."""

import base64
import hmac
import re
from dataclasses import dataclass
from urllib.parse import quote, unquote, urlsplit

# Standard Webhooks asks for a secret of at least so many random bytes.
SHORTEST_KEY_BYTES = 24
_PORTS = {"http": 80, "https": 443}
_LONGEST_URL = 2_000
_PLAIN_URL = re.compile(r"[!-\[\]-~]+")  # printable ASCII without the backslash
# What some servers take for a separator, for the folder above, or for an escape once more.
_DOUBTFUL_SEGMENT = re.compile(r"[/\\\x00-\x1f]|^\.\..|%[0-9a-fA-F]{2}")


@dataclass(frozen=True)
class Address:
    """A URL in the one form that is both compared and called."""

    scheme: str
    host: str
    port: int
    segments: tuple[str, ...]
    query: str

    @classmethod
    def parse(cls, url: str) -> "Address":
        """Read a URL, or raise `ValueError` with the reason why it cannot be called."""
        if len(url) > _LONGEST_URL:
            raise ValueError(f"it has more than {_LONGEST_URL} characters")
        if not _PLAIN_URL.fullmatch(url):
            raise ValueError("it has spaces, backslashes or other characters that must be escaped")
        parts = urlsplit(url)
        if parts.scheme not in _PORTS or not parts.hostname:
            raise ValueError("it must begin with http:// or https:// and a host")
        if "@" in parts.netloc or "#" in url:
            raise ValueError("it may have neither a user nor a fragment")
        port = _PORTS[parts.scheme] if parts.port is None else parts.port
        return cls(parts.scheme, parts.hostname, port, _normalized(parts.path), parts.query)

    def is_under(self, prefix: "Address") -> bool:
        """Whether the address lies under a prefix, by whole segments: /hooks holds /hooks/a but not /hooks2."""
        start = prefix.segments if prefix.segments[-1] else prefix.segments[:-1]
        same_server = (self.scheme, self.host, self.port) == (prefix.scheme, prefix.host, prefix.port)
        return same_server and self.segments[: len(start)] == start

    @property
    def target(self) -> str:
        path = "".join("/" + quote(segment, safe="!$&'()*+,;=:@") for segment in self.segments)
        return f"{path}?{self.query}" if self.query else path


def _normalized(path: str) -> tuple[str, ...]:
    """Return a path's segments, decoded and without `.` and `..`. The last is empty if the path ends in a slash."""
    given = [unquote(segment, errors="strict") for segment in path.split("/")[1:]]
    segments: list[str] = []
    for segment in given:
        if _DOUBTFUL_SEGMENT.search(segment):
            raise ValueError("servers differ in how they read its path")
        if segment == "..":
            del segments[-1:]
        elif segment != ".":
            segments.append(segment)
    return (*segments, "") if not given or given[-1] in (".", "..") else tuple(segments)


def allowed_address(url: str, prefixes: tuple[str, ...]) -> Address:
    """Return a callback's address, or raise `ValueError` with the reason why it is not allowed."""
    address = Address.parse(url)
    if not any(address.is_under(Address.parse(prefix)) for prefix in prefixes):
        raise ValueError("it is under none of the service's prefixes" if prefixes else "the service has no prefixes")
    return address


def signing_key(secret: str) -> bytes:
    """Decode the secret. Raises `ValueError` unless the secret is base64, with or without `whsec_` before it."""
    text = secret.removeprefix("whsec_")
    if not (key := base64.b64decode(text + "=" * (-len(text) % 4), validate=True)):
        raise ValueError("the secret is empty")
    return key


def signed_headers(secret: str, message_id: str, timestamp_s: int, body: bytes) -> dict[str, str]:
    signature = hmac.digest(signing_key(secret), f"{message_id}.{timestamp_s}.".encode() + body, "sha256")
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp_s),
        "webhook-signature": "v1," + base64.b64encode(signature).decode(),
    }
