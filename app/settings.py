"""What an operator can set, as DUEQUOTE_* environment variables."""

import os
import re
from ipaddress import ip_network
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.errors import SetupError


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _entries(value: object) -> object:
    if not isinstance(value, str):
        return value
    return [entry.strip() for entry in value.split(",") if entry.strip()]


def _root_path(text: str) -> str:
    path = text.rstrip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
        raise ValueError(f"'{text}' is not a path such as /duequote")
    return path


def _origin(text: str) -> str:
    """Return it as a browser sends it."""
    origin = re.sub(r"^(http://.*):80$|^(https://.*):443$", r"\1\2", text.lower().rstrip("/"))
    if not re.fullmatch(r"https?://([\w.-]+|\[[0-9a-f:]+\])(:\d+)?", origin, re.ASCII):
        raise ValueError(f"'{text}' is not an origin such as https://board.example")
    return origin


def _network(text: str) -> str:
    return str(ip_network(text))


Origins = Annotated[
    tuple[Annotated[str, AfterValidator(_origin)], ...], NoDecode, BeforeValidator(_entries)
]
Networks = Annotated[
    tuple[Annotated[str, AfterValidator(_network)], ...], NoDecode, BeforeValidator(_entries)
]


class Settings(BaseSettings):
    """docs/reference/settings.md describes each."""

    model_config = SettingsConfigDict(
        env_prefix="DUEQUOTE_", env_ignore_empty=True, allow_inf_nan=False
    )

    database_url: str = "sqlite:///duequote.db"
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    root_path: Annotated[str, AfterValidator(_root_path)] = ""
    trusted_proxies: Networks = ("127.0.0.1", "::1")
    cors_origins: Origins = ()
    workers: NonNegativeInt = Field(default_factory=usable_cores)
    search_workers: PositiveInt = 1
    threads: PositiveInt = Field(default_factory=usable_cores)
    time_limit_seconds: PositiveFloat = 300
    max_attempts: PositiveInt = 5
    takeover_seconds: float = Field(20, ge=2, le=86_400)
    max_wait_seconds: NonNegativeFloat = 120
    max_body_bytes: PositiveInt = 64 * 2**20
    max_queued_quotes: int = Field(10_000, ge=1, le=10**9)
    max_requests_per_second: PositiveFloat = 1000
    drain_seconds: NonNegativeFloat = 10
    forecast_seconds: PositiveFloat = 5
    retention_days: int | None = Field(None, ge=1, le=36_500)
    secret_key: SecretStr | None = None
    old_secret_key: SecretStr | None = None
    webhook_allowed_networks: str = ""
    webhook_retry_seconds: PositiveFloat = 5
    log_format: Literal["json", "text"] | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"


def load_settings(**options: Any) -> Settings:
    """The environment's settings, overridden by the command-line options that were given."""
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        faults = (
            f"DUEQUOTE_{str(e['loc'][0]).upper()}: {e['msg'].removeprefix('Value error, ')}"
            for e in error.errors()
        )
        raise SetupError("; ".join(faults)) from None
