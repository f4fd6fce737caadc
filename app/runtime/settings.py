"""The service's settings, from `COVERPROBE_*` variables. docs/deployment.md explains each."""

import re
from ipaddress import ip_network
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    IPvAnyNetwork,
    PositiveInt,
    SecretStr,
    ValidationError,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from ..errors import InvalidRequest
from ..errors.faults import describe
from ..ingest.options import Limits

PREFIX = "COVERPROBE_"
ROOT_PATH = re.compile(r"(/(?!\.\.?(/|$))[A-Za-z0-9._~-]+)*")
"""Segments that need no escaping in a URL, a header or a page."""
_FILES = Limits()


def _split(value: object) -> object:
    if not isinstance(value, str):
        return value
    items = [item.strip() for item in value.split(",") if item.strip()]
    if not items:
        raise ValueError("give at least one item, or leave it unset")
    return items


def _check_redis_url(url: SecretStr) -> SecretStr:
    try:
        parts = urlsplit(url.get_secret_value())
        parts.port  # noqa: B018 (raises if it is no number)
    except ValueError:  # whose message may quote the password
        raise ValueError("it is no URL; percent-encode the signs in its password") from None
    if parts.scheme not in ("redis", "rediss", "unix"):
        raise ValueError("it must start with redis://, rediss:// or unix://")
    return url


def _check_root_path(path: str) -> str:
    path = f"/{path.strip('/')}".rstrip("/")
    if not ROOT_PATH.fullmatch(path):
        raise ValueError("give a path such as /tools/coverprobe, of letters, digits and . _ ~ -")
    return path


RedisUrl = Annotated[SecretStr, AfterValidator(_check_redis_url)]
Names = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]
Networks = Annotated[tuple[IPvAnyNetwork, ...], NoDecode, BeforeValidator(_split)]
Secrets = Annotated[tuple[SecretStr, ...], NoDecode, BeforeValidator(_split)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    # Where things are kept
    data_dir: Path = Path(".coverprobe")
    redis_url: RedisUrl | None = None
    graph_redis_url: RedisUrl | None = None
    config: Path | None = None
    job_ttl_seconds: float = Field(default=7 * 24 * 3600, gt=0, le=1e10)

    # Who may ask, and about what
    api_keys: Secrets = ()
    allow_unauthenticated: bool = False
    server_names: Names = ()
    allowed_hosts: Names = ()

    # Behind a reverse proxy
    root_path: Annotated[str, AfterValidator(_check_root_path)] = ""
    trusted_proxies: Networks = (ip_network("127.0.0.0/8"), ip_network("::1"))

    # How much they may ask
    max_body_bytes: PositiveInt = 4 << 20  # 100,000 long ids for /cover
    min_epsilon: float = Field(default=0.001, gt=0, lt=1)  # about a million samples
    max_queries: int = Field(default=50_000_000, ge=1, lt=2**53)  # 200 ordinary jobs' worth
    max_log_bytes: PositiveInt = 256 << 20  # about what the most queries take, with short ids
    max_queued_jobs: PositiveInt = 1_000
    max_upload_bytes: PositiveInt = _FILES.upload_bytes
    max_unpacked_bytes: PositiveInt = _FILES.unpacked_bytes
    max_unpacked_ratio: PositiveInt = _FILES.unpacked_ratio
    max_line_length: PositiveInt = _FILES.line_length
    max_nesting: PositiveInt = _FILES.nesting
    max_isolated_vertices: PositiveInt = _FILES.isolated_vertices

    # Workers
    jobs_per_worker: PositiveInt = 4  # a job on a slow store mostly waits
    lease_seconds: float = Field(default=15, ge=1, le=1e6)  # far above any pause of a live worker
    max_starts: PositiveInt = 4

    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)
    ] = "info"

    @property
    def file_limits(self) -> Limits:
        return Limits(**{name: getattr(self, f"max_{name}") for name in Limits.model_fields})

    def as_environment(self) -> dict[str, str]:
        """The variables that give a child process these same settings."""
        return {f"{PREFIX}{name.upper()}": _as_text(value) for name, value in self}


def _as_text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_as_text, value))
    if isinstance(value, SecretStr):
        return value.get_secret_value()
    return "" if value is None else str(value)


def load_settings() -> Settings:
    """Read the environment, and name any variable that is wrong without showing its value."""
    try:
        return Settings()
    except ValidationError as error:
        faults = (
            describe(fault, fault["loc"][:1], lambda name: PREFIX + name.upper())
            for fault in error.errors()
        )
        raise InvalidRequest(" ".join(faults)) from None
