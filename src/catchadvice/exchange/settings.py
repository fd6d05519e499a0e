"""The keys of cycle.yml that every paper shares."""

import datetime
import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    field_validator,
    model_validator,
)

from catchadvice.core.results import Frozen
from catchadvice.exchange import limits
from catchadvice.exchange.decoding import codec_name

Year = Annotated[int, Field(ge=limits.YEARS[0], le=limits.YEARS[1])]
LatinNames = Annotated[tuple[str, ...], BeforeValidator(lambda one: [one] if isinstance(one, str) else one)]


def _known_encoding(encoding: str) -> str:
    try:
        return codec_name(encoding)
    except LookupError:
        raise ValueError("name an encoding such as utf-8, windows-1252, shift-jis, euc-kr or big5") from None


class DataFile(Frozen):
    """A file that a cycle names: a path, or a mapping that also says how to read it."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    file: str = Field(min_length=1, description="Its path, from the cycle's folder")
    columns: dict[str, str] = Field({}, description="For a column that we name, the file's own header")
    sheet: str | None = Field(None, description="The sheet of a workbook")
    object: str | None = Field(None, description="The table in an R workspace or list, as `fit$index`")
    where: dict[str, Annotated[tuple[str, ...], Field(min_length=1)]] = Field(
        {}, description="By header, the value or values of the rows to keep"
    )
    sum_over: tuple[str, ...] = Field((), description="Add up rows that differ only under these headers")
    prefix: str | None = Field(None, description="The series to read, from headers such as `CPUE.2019`")
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = Field(
        None, description="The encoding of a text file, where its bytes do not show it"
    )
    delimiter: Literal[",", ";", "|", "tab", "space"] | None = Field(None, description="What parts the cells")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark")
    header_row: int | None = Field(None, ge=1, description="The row that names the columns")
    skip_rows: tuple[Annotated[int, Field(ge=1)], ...] = Field((), description="Rows to leave out, by number")
    skip_columns: tuple[str, ...] = Field((), description="Columns to leave out, by header")
    units: dict[str, str] = Field({}, description="By column, the unit that the file's values are in")
    missing: tuple[str, ...] = Field((), description="The file's codes for a missing value")
    season_year: Literal["first", "last"] | None = Field(
        None, description="Which of its two years names a season such as 2016/17"
    )

    @field_validator("where", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        lists = {name: given if isinstance(given, list | tuple) else [given] for name, given in value.items()}
        return {
            name: [str(item) if isinstance(item, bool | datetime.date) else item for item in items]
            for name, items in lists.items()
        }

    @field_validator("sum_over", mode="before")
    @classmethod
    def _one_or_more(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @property
    def name(self) -> str:
        """The name without its folders, which is all that a paper shows."""
        return self.file.replace("\\", "/").rsplit("/", 1)[-1]

    @property
    def selection(self) -> str:
        """What is kept of the file and added up, for the provenance. Empty if it is read whole.

        >>> DataFile(file="a.rda", object="shots", where={"Zone": [1, 2]}, sum_over=["Gear"]).selection
        'object shots; rows where Zone is 1 or 2; added up over Gear'
        """
        kept = " and ".join(f"{name} is {' or '.join(values)}" for name, values in self.where.items())
        parts = {
            "sheet": self.sheet,
            "object": self.object,
            "series": self.prefix,
            "rows where": kept,
            "added up over": ", ".join(self.sum_over),
        }
        return "; ".join(f"{words} {value}" for words, value in parts.items() if value)


class Author(Frozen):
    name: str = Field(description="As the cover prints it")
    affiliation: str | None = Field(None, description="One, or a list")

    @field_validator("affiliation", mode="before")
    @classmethod
    def _several(cls, value: Any) -> Any:
        is_list = isinstance(value, list) and all(isinstance(item, str) for item in value)
        return "; ".join(value) if is_list else value

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class Official(Frozen):
    """The run that the committee is given, whose figure is the advice."""

    source: str = Field(min_length=1, description="Where its values are from")
    values: dict[str, int | float] = Field(min_length=1, description="By the result's keys, to their digits")


class Section(Frozen):
    """Keys that any paper's section may hold. `year` and `authors` default to the cycle's."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    # The keys that hold what a meeting decided, which later cycles see.
    DECISIONS: ClassVar[tuple[str, ...]] = ()

    year: Year | None = Field(None, description="This paper's year of advice, if not the cycle's")
    title: str | None = Field(None, description="In place of the standard title")
    paper_number: str | None = Field(None, description="For the cover and the head of each page")
    agenda_item: str | None = Field(None, description="The item of the meeting's agenda, for the cover")
    latin_name: LatinNames = Field((), description="This paper's species, in place of the cycle's")
    authors: tuple[Author, ...] | None = Field(None, description="This paper's, if not the cycle's")
    official: Official | None = Field(None, description="The run that the committee is given")
    scenarios: dict[str, dict[str, JsonValue]] = Field({}, description="By name, the settings to try")

    def runs_own_code(self) -> bool:
        """Such code may read anything, so its result is never taken from the cache."""
        return False


class Confirmation(Frozen):
    """The authors' answer to a query or another open item. It holds only while its evidence is `value`."""

    model_config = ConfigDict(coerce_numbers_to_str=True, str_strip_whitespace=True)

    query: str | None = Field(None, description="The name of a query, as `check` prints it")
    value: float | None = Field(None, description="The value that was queried")
    reason: str = Field(description="Why it is right as it stands")
    item: str = Field("", description="The name of any other open item, as `check --final` prints it")

    @model_validator(mode="after")
    def _names_one_thing(self) -> Self:
        if bool(self.query) == bool(self.item):
            raise ValueError("give either `query` or `item`")
        if self.query and self.value is None:
            raise ValueError("give the `value` that is confirmed")
        return self

    @property
    def id(self) -> str:
        return self.query or self.item

    def holds_for(self, value: float | None) -> bool:
        return value is None or (self.value is not None and math.isclose(self.value, value, rel_tol=1e-9))

    @field_validator("reason")
    @classmethod
    def _says_something(cls, reason: str) -> str:
        if not any(letter.isalpha() for letter in reason):
            raise ValueError("say why the value is right")
        return reason


class CycleSettings(Frozen):
    """The top level of cycle.yml, less the papers' sections."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    format: Literal[1] = Field(description="Always 1")
    year: Year = Field(description="The year of the advice")
    meeting: str | None = Field(None, description="For the cover")
    date: datetime.date | None = Field(
        None, description="On the cover. By default SOURCE_DATE_EPOCH, or else today"
    )
    authors: tuple[Author, ...] = Field((), description="Each a name, or a name and an affiliation")
    logo: DataFile | None = Field(None, description="A PNG or JPEG for the cover")
    latin_name: LatinNames = Field((), description="One Latin name or a list, which print in italics")
    previous: str | None = Field(None, description="The folder of the cycle before, or of its record")
    sources: dict[str, str] = Field({}, description="By file, where it came from")
    simulated: tuple[str, ...] = Field((), description="The files that are not real data")
    confidential: tuple[str, ...] = Field((), description="The files that `finalise --public` leaves out")
    adopted: Annotated[float, Field(ge=0)] | dict[str, Annotated[float, Field(ge=0)]] | None = Field(
        None,
        description="What the managers adopted on this advice: tonnes, or tonnes by stock, paper or quantity",
    )
    confirmed: tuple[Confirmation, ...] = Field(
        (), description="The authors' answers to queries and other open items"
    )
    overridden: dict[str, tuple[str, str]] = Field(
        {}, description="Written by a render with overrides: each changed setting, as it was and as it is"
    )


def leaves(value: object, key: str) -> Iterator[tuple[str, object]]:
    """Each file or plain value inside some settings, with its dotted key. Lists count from 0."""
    if isinstance(value, BaseModel | dict) and not isinstance(value, DataFile):
        for name, item in dict(value).items():
            yield from leaves(item, f"{key}.{name}")
    elif isinstance(value, list | tuple):
        for place, item in enumerate(value):
            yield from leaves(item, f"{key}.{place}")
    else:
        yield key, value


def data_files(value: object) -> Iterator[DataFile]:
    """Every file named anywhere inside some settings."""
    return (leaf for _, leaf in leaves(value, "") if isinstance(leaf, DataFile))
