"""What an operator can set, as DUEQUOTE_* environment variables."""

import os
from typing import Any, Literal

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    ValidationError,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import SetupError


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Settings(BaseSettings):
    """docs/settings.md describes each."""

    model_config = SettingsConfigDict(
        env_prefix="DUEQUOTE_", env_ignore_empty=True, allow_inf_nan=False
    )

    database_url: str = "sqlite:///duequote.db"
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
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
    webhook_allowed_networks: str = ""
    webhook_retry_seconds: PositiveFloat = 5
    log_format: Literal["json", "text"] | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"


def load_settings(**options: Any) -> Settings:
    """The environment's settings, overridden by the command-line options that were given."""
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        faults = (f"DUEQUOTE_{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        raise SetupError("; ".join(faults)) from None
