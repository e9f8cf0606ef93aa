"""Every setting, read from NETFRONT_* variables."""

import ipaddress
import re
from pathlib import Path
from typing import Annotated, Any, Literal

import platformdirs
from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.cores import share_of_cores
from netfront import InputError

BYTES_PER_MB = 1_000_000
PATH_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)+", re.ASCII)
"""Matches a path prefix whose characters are all safe in an HTTP header and in an HTML page."""
_MOST_DEFAULT_WORKERS = 4
"""The most jobs that run at once unless NETFRONT_WORKERS asks for more."""


def _default_workers(earlier_fields: dict[str, Any]) -> int:
    replicas = earlier_fields.get("replicas", 1)
    return min(share_of_cores(replicas), _MOST_DEFAULT_WORKERS)


class Settings(BaseSettings):
    """The service's settings and limits. docs/reference/settings.md describes each of them."""

    model_config = SettingsConfigDict(env_prefix="NETFRONT_", env_ignore_empty=True, frozen=True)

    database_url: str | None = Field(default=None, repr=False)
    broker_url: str | None = Field(default=None, repr=False)
    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("netfront"))
    replicas: PositiveInt = 1
    """How many worker services share this host's cores."""
    workers: int = Field(default_factory=_default_workers, ge=0)
    """How many jobs one worker service, or the embedded service, runs at once."""
    warm_up: bool = True
    """Whether to compile the search kernels in the background at start-up."""
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    lease_seconds: float = Field(default=20, ge=1)
    """How long a worker that has gone silent keeps its job."""
    stall_seconds: float = Field(default=120, ge=1)
    """How long a search may make no progress once its time is up or it has been told to stop."""
    upload_idle_seconds: PositiveFloat = 30

    path_prefix: str = ""
    proxy_checks_access: bool = False
    """Whether to serve forwarded requests without keys, because the proxy authenticates them."""
    api_keys: Annotated[tuple[SecretStr, ...], NoDecode] = ()
    read_keys: Annotated[tuple[SecretStr, ...], NoDecode] = ()
    cors_origins: Annotated[tuple[str, ...], NoDecode] = ()

    max_body_mb: PositiveFloat = 100
    max_nodes: PositiveInt = 20_000
    max_links: PositiveInt = 200_000
    max_demands: PositiveInt = 500_000
    max_seconds: PositiveFloat = 3600
    max_solutions: PositiveInt = 5000
    max_analysis_seconds: PositiveFloat = 120
    max_simulation_size: PositiveFloat = 5e9
    """The limit on nodes² × time slots × failures, for a simulation or an IP job."""
    max_queue: PositiveInt = 10_000
    worker_memory_mb: PositiveInt = 4096

    @field_validator("api_keys", "read_keys", "cors_origins", mode="before")
    @classmethod
    def _split_at_commas(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return [item.strip() for item in value.split(",") if item.strip()]

    @field_validator("database_url")
    @classmethod
    def _check_database(cls, url: str | None) -> str | None:
        if url and url.partition("://")[0] not in ("postgresql", "postgres", "postgresql+psycopg"):
            raise ValueError("must start with postgresql://; unset it for SQLite")
        return url

    @field_validator("broker_url")
    @classmethod
    def _check_broker(cls, url: str | None) -> str | None:
        if url and url.partition("://")[0] not in ("redis", "rediss"):
            raise ValueError("must start with redis:// or rediss://; unset it for local workers")
        return url

    @field_validator("path_prefix")
    @classmethod
    def _check_prefix(cls, prefix: str) -> str:
        prefix = prefix.rstrip("/")
        if prefix and not PATH_PREFIX.fullmatch(prefix):
            raise ValueError("must be a path like /tools/netfront")
        return prefix

    @property
    def store_url(self) -> str:
        """The database's URL for SQLAlchemy: PostgreSQL if it is configured, or else the SQLite file."""
        if self.database_url:
            return "postgresql+psycopg://" + self.database_url.partition("://")[2]
        return f"sqlite:///{self.data_dir / 'netfront.db'}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def load_settings() -> Settings:
    """Read the settings from the environment. Raises InputError, which names each invalid variable."""
    try:
        return Settings()
    except ValidationError as error:
        raise InputError(_describe_invalid_settings(error)) from None


def _describe_invalid_settings(error: ValidationError) -> str:
    """Say what is wrong with each variable. Pydantic's own message would quote values, even passwords."""
    reasons = []
    for fault in error.errors():
        if fault["type"] == "default_factory_not_called":
            continue  # This fault is only a consequence of another setting's.
        setting = str(fault["loc"][0]).upper()
        reasons.append(f"NETFRONT_{setting}: {fault['msg']}")
    return "; ".join(reasons).replace("Value error, ", "").replace("Input should", "should")
