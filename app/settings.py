"""Every setting, read from NETFRONT_* variables."""

import ipaddress
import os
from pathlib import Path
from typing import Annotated, Any, Literal

import platformdirs
from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from netfront import InputError


class Settings(BaseSettings):
    """docs/operations.md says what each one does."""

    model_config = SettingsConfigDict(env_prefix="NETFRONT_", env_ignore_empty=True, frozen=True)

    database_url: str | None = Field(default=None, repr=False)
    broker_url: str | None = Field(default=None, repr=False)
    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("netfront"))
    workers: int = Field(default=min(os.cpu_count() or 1, 4), ge=0)
    warm_up: bool = True
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    lease_seconds: float = Field(default=20, ge=1)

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
    max_queue: PositiveInt = 10_000
    worker_memory_mb: PositiveInt = 4096

    @field_validator("api_keys", "read_keys", "cors_origins", mode="before")
    @classmethod
    def _split(cls, listed: Any) -> Any:
        return (
            [item.strip() for item in listed.split(",") if item.strip()]
            if isinstance(listed, str)
            else listed
        )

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

    @property
    def store_url(self) -> str:
        if self.database_url:
            return "postgresql+psycopg://" + self.database_url.partition("://")[2]
        return f"sqlite:///{self.data_dir / 'netfront.db'}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:  # its own text would quote the values, passwords and all
        reasons = (f"NETFRONT_{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        raise InputError("; ".join(reasons).replace("Value error, ", "")) from None
