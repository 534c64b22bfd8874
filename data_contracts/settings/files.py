"""How to read one table's files: a ``[files.TABLE]`` section of plant.toml."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class FileSettings(BaseModel):
    """Any other key is one of our column names, and its value is the file's name for it."""

    model_config = ConfigDict(frozen=True, extra="allow", coerce_numbers_to_str=True)
    __pydantic_extra__: dict[str, str] = Field(init=False)

    pattern: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    date_format: str | None = None
    decimal: Literal[".", ","] | None = None
    overlap: Literal["refuse", "add", "newest"] = "refuse"

    @property
    def columns(self) -> dict[str, str]:
        return dict(self.__pydantic_extra__)
