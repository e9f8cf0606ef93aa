"""Every setting, read from NETFRONT_* variables."""

import os
from pathlib import Path
from typing import Literal

import platformdirs
from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from netfront import InputError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="NETFRONT_", env_ignore_empty=True, frozen=True)

    database_url: str | None = Field(default=None, repr=False)
    broker_url: str | None = Field(default=None, repr=False)
    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("netfront"))
    workers: int = Field(default=min(os.cpu_count() or 1, 4), ge=0)
    warm_up: bool = True
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    lease_seconds: float = Field(default=20, ge=1)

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


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:  # its own text would quote the values, passwords and all
        reasons = (f"NETFRONT_{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        raise InputError("; ".join(reasons).replace("Value error, ", "")) from None
