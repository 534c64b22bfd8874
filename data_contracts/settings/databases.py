"""[databases.NAME]: where a database is, and the query for each table that comes from it."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, SecretStr, model_validator

from data_contracts.tables import LISTS, TABLES
from mpdr_core.wording import did_you_mean


class DatabaseSettings(BaseModel):
    """Any other key is a table, and its value the query. The `url` is never stored with a run."""

    model_config = ConfigDict(frozen=True, extra="allow", hide_input_in_errors=True)
    __pydantic_extra__: dict[str, object] = Field(init=False)

    url: SecretStr | None = Field(None, exclude=True)
    url_env: Annotated[str, Field(pattern=r"^\w+$")] | None = None
    timeout_seconds: Annotated[float, Field(gt=0, le=86_400)] = 300
    least_share: Annotated[float, Field(ge=0, le=1)] = 0.5

    @property
    def queries(self) -> dict[str, str]:
        return {table: str(query) for table, query in self.__pydantic_extra__.items()}

    @model_validator(mode="after")
    def _known_tables(self) -> Self:
        tables = [*TABLES, *LISTS]
        for key in self.queries.keys() - tables:
            keys = [*tables, *type(self).model_fields]
            raise ValueError(f"{key} is neither a table nor a setting.{did_you_mean(key, keys)}")
        return self


def query_name(database: str, table: str) -> str:
    """What stands where a file's name would."""
    return f"databases.{database}.{table}"


def is_query(name: str) -> bool:
    return name.startswith("databases.")
