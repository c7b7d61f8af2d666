"""Settings, read from `HAZARDLINE_*` environment variables."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, PositiveInt, SecretStr
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from pricing_core.base.limits import Limits

_DEFAULT = Limits()


def _split(value: object) -> object:
    if not isinstance(value, str):
        return value
    items = [item.strip() for item in value.split(",") if item.strip()]
    if value and not items:
        raise ValueError("The list holds only separators. Give its items, or leave the variable empty.")
    return items


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="HAZARDLINE_", frozen=True, hide_input_in_errors=True)

    host: str = "127.0.0.1"
    # Kubernetes sets HAZARDLINE_PORT to a URL beside a Service of that name, unless service links are off.
    port: int = Field(8000, ge=0, le=65_535)
    root_path: str = Field("", pattern=r"^(/[\w.~-]+)*$")
    workers: int = Field(1, ge=1, le=256)
    threads: PositiveInt = 2
    queue: int = Field(14, ge=0)
    shutdown_seconds: PositiveInt = 60
    body_timeout_seconds: float = Field(25, gt=0)
    # With what an idle worker holds, this stays within a limit of 2 GiB.
    memory_bytes: int = Field(1_500 * 2**20, ge=128 * 2**20)

    api_keys: Annotated[list[SecretStr], NoDecode, BeforeValidator(_split)] = []
    cors_origins: Annotated[list[str], NoDecode, BeforeValidator(_split)] = []
    access_log: bool = True
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    compress_from_bytes: PositiveInt = 8_192

    max_body_bytes: PositiveInt = 32 * 2**20
    max_batch: PositiveInt = 1_000
    max_years: float = Field(_DEFAULT.years, gt=0, le=1_000)
    max_times: PositiveInt = _DEFAULT.times
    max_trades: PositiveInt = _DEFAULT.trades
    max_curves: PositiveInt = _DEFAULT.curves
    max_names: PositiveInt = _DEFAULT.names
    work_budget: PositiveInt = _DEFAULT.work

    @property
    def most_items(self) -> int:
        """The most items in any list or object of a valid request, under these limits or the default ones."""
        return max(self.max_trades, self.max_curves, self.max_times, self.max_names, self.max_batch, _DEFAULT.trades)

    @property
    def limits(self) -> Limits:
        return Limits(
            self.max_years, self.max_times, self.max_trades, self.max_curves, self.max_names, self.work_budget
        )
