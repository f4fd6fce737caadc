"""Taking the secrets out of URLs and headers."""

import re
from urllib.parse import urlsplit

HIDDEN = "***"

_CREDENTIAL = re.compile(
    r"(.*[-_])?(auth|authorization|key|apikey|.*token|secret|cookie|password|signature|session)",
    re.I,
)
_PLACEHOLDER = re.compile(r"\{\w+\}")


def is_credential(name: str) -> bool:
    """Whether a header or parameter says who is asking, by the look of its name."""
    return bool(_CREDENTIAL.fullmatch(name))


def redact_url(url: str) -> str:
    """Hide the login and every query value but a bare placeholder: any could be a secret."""
    address, login, fields = _split(url)
    if login:
        address = address.replace("//", f"//{HIDDEN}@", 1)
    return _join(address, [_redact_field(field) for field in fields])


def without_credentials(url: str) -> str:
    """What is left of a URL when only its password or token is changed."""
    address, _, fields = _split(url)
    kept = [f for f in fields if _PLACEHOLDER.search(f) or not is_credential(f.partition("=")[0])]
    return _join(address.rstrip("/"), kept)


def _redact_field(field: str) -> str:
    name, equals, value = field.partition("=")
    if _PLACEHOLDER.fullmatch(value):
        return field
    return f"{name}={HIDDEN}" if equals and value.strip("=") else HIDDEN


def _split(url: str) -> tuple[str, str, list[str]]:
    parts = urlsplit(url)
    login, _, host = parts.netloc.rpartition("@")
    origin = f"{parts.scheme}://{host}" if parts.scheme else ""
    return origin + parts.path, login, [field for field in parts.query.split("&") if field]


def _join(address: str, fields: list[str]) -> str:
    return f"{address}?{'&'.join(fields)}" if fields else address
