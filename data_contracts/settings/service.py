"""[serve], [desk] and [notify]. Addresses hold secrets, so these are never stored with a run."""

import re
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, SecretStr, field_validator

from mpdr_core.plant.section import Section

Occasion = Literal["planned", "proposed", "alert", "waiting", "refused", "failed"]

ONE_OR_MORE = BeforeValidator(lambda given: [given] if isinstance(given, str) else given)


class ServeSettings(Section):
    login: bool = False


class DeskSettings(Section):
    url: str = ""

    @field_validator("url")
    @classmethod
    def _as_an_origin(cls, url: str) -> str:
        if url and not re.fullmatch(r"https://[a-z0-9.-]+(:\d+)?/?", url.lower()):
            raise ValueError('give https:// and a host, with no path: "https://plan.example.com"')
        return url.lower().removesuffix("/").removesuffix(":443")


class NotifySettings(Section):
    urls: Annotated[tuple[SecretStr, ...], ONE_OR_MORE] = ()
    urls_env: str | None = None
    on: Annotated[tuple[Occasion, ...], ONE_OR_MORE] = get_args(Occasion)
