"""[serve] and [notify]. Addresses hold secrets, so these sections are never stored with a run."""

from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, SecretStr

from mpdr_core.plant.section import Section

Occasion = Literal["planned", "proposed", "alert", "waiting", "refused", "failed"]

ONE_OR_MORE = BeforeValidator(lambda given: [given] if isinstance(given, str) else given)


class ServeSettings(Section):
    login: bool = False


class NotifySettings(Section):
    urls: Annotated[tuple[SecretStr, ...], ONE_OR_MORE] = ()
    urls_env: str | None = None
    on: Annotated[tuple[Occasion, ...], ONE_OR_MORE] = get_args(Occasion)
