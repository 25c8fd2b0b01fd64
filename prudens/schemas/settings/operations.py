"""The settings of when and where runs happen, and of their reports. None changes a number."""

import os
from datetime import datetime
from typing import Annotated, Self

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from prudens.schemas.language import checked_locale
from prudens.schemas.settings.intake import named_dataset
from prudens.schemas.settings.section import Section, TimeZone


class ReportSettings(Section):
    """The HTML report and the exports. These move no number."""

    language: Annotated[str, AfterValidator(checked_locale)] = "en"
    """`en` or `es`, alone or with a country: the words, and the forms of numbers and dates. `es`
    and `es_UY` write 1.234,5 and `es_MX` 1,234.5."""
    min_change: float = Field(0.1, ge=0, le=10)
    """A figure counts as worse, or better, when it moved by this share of its previous value."""
    max_pages: int = Field(300, ge=0, le=100_000)
    """The most banks, and the most listed counterparties, that get a page each. With more banks
    than this, only those that need attention and the 40 riskiest do. Unless it is set, it
    is lowered to keep the report under 10 MB."""


class ScheduleSettings(Section):
    """The monthly run."""

    cron: str = "0 6 10 * *"
    """When it starts. It reports on the month before."""
    timezone: TimeZone = "UTC"
    """Time zone of `cron`, such as `America/Montevideo`."""
    required: list[str] = []
    """Datasets to wait for: each must have rows dated within the reported month."""
    max_age_days: dict[str, int] = {}
    """By dataset, how old its newest row may be before it counts as absent or stopped."""
    retries: int = Field(24, ge=0)
    """How many more times to look for required datasets before failing."""
    retry_minutes: float = Field(60, gt=0)
    """The wait between two looks; `serve` looks for late data and resends notices as often."""

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        try:
            CronSim(cron, datetime.now())
        except CronSimError as error:
            raise ValueError(f"{error}. Write five fields, such as '0 6 10 * *'.") from None
        return cron

    @model_validator(mode="after")
    def _names_datasets(self, info: ValidationInfo) -> Self:
        for name in (*self.required, *self.max_age_days):
            named_dataset(name, info)
        return self


class ServerSettings(Section):
    """The Prefect server of `prudens serve`."""

    host: str = "127.0.0.1"
    """Address to listen on. Beyond loopback it needs the `PRUDENS_PASSWORD` variable."""
    port: int = Field(4200, ge=0, le=65535)
    """Port of the UI; 0 takes any free one."""


class NotifySettings(Section):
    """Who hears of failures and breaches, besides Prefect's event feed."""

    webhook: str | None = Field(None, pattern="^https?://")
    """A URL that receives each notice as JSON."""
    email_to: list[str] = []
    """Addresses that receive each notice."""
    email_from: str = "prudens@localhost"
    """The sender's address."""
    smtp_host: str = "localhost"
    """The mail server."""
    smtp_port: int = Field(25, ge=1, le=65535)
    """Its port."""
    smtp_starttls: bool = False
    """Whether to encrypt the connection."""
    smtp_user: str | None = None
    """A login, whose password is in the `PRUDENS_SMTP_PASSWORD` variable. It implies STARTTLS."""
    on_success: bool = False
    """Whether a monthly run that goes well sends a notice too, so that silence is a signal."""
    min_free_gb: float = Field(1, ge=0)
    """With less free disk than this, `serve` sends a notice and `status` fails."""


class ComputeSettings(Section):
    """How much runs at once, and where."""

    workers: int | None = Field(None, ge=1)
    """Tasks at once on this machine; by default, one a core, up to 8. In a large run, each but the
    first has a process of its own, which takes 0.4 GB or more."""
    memory_budget_gb: float = Field(4, gt=0)
    """A backfill works on as many periods at once as it expects to fit in this."""
    dask_address: str | None = None
    """A Dask scheduler to compute on, such as `tcp://127.0.0.1:8786`."""
    dask_wait_seconds: float = Field(120, gt=0)
    """How long a run that has lost every Dask worker waits for one before it fails."""

    @property
    def worker_count(self) -> int:
        return self.workers or min(os.cpu_count() or 1, 8)
