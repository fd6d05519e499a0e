"""Each series by year. Nothing here is of one vessel, record or level of a factor."""

from typing import Annotated

from catchadvice.core.results import Frozen, Printed, Result

Count = Annotated[int, Printed("number", 0)]
Rate = Annotated[float | None, Printed("significant", 4)]
Ratio = Annotated[float | None, Printed("number", 3)]
Share = Annotated[float | None, Printed("percent", 1)]


class YearRow(Frozen):
    """`se` is that of the log of `standardised` against the first year, and `cv` against the mean of all.

    A year with too few vessels is `withheld`: it has no catch, effort or unstandardised rate.
    """

    year: Annotated[int, Printed("year")]
    records: Count
    vessels: int | None
    zero_share: Share
    withheld: bool
    catch: Annotated[float | None, Printed("number", 0)] = None
    effort: Annotated[float | None, Printed("number", 0)] = None
    nominal: Rate = None
    nominal_cv: Ratio = None
    geometric_mean: Rate = None
    geometric_mean_cv: Ratio = None
    standardised: Ratio = None
    se: Ratio = None
    cv: Ratio = None


class StepRow(Frozen):
    """The model up to `term`, but for `influence`, which is the term's in the full model."""

    term: str
    levels: Count
    parameters: Count
    rss: Annotated[float, Printed("number", 1)]
    mss: Annotated[float, Printed("number", 1)]
    aic: Annotated[float | None, Printed("number", 1)]
    adj_r2: Share
    increment: Share
    overall_influence: Share
    index: dict[int, float]
    se: dict[int, float]
    influence: dict[int, float]


class Residuals(Frozen):
    """Of log CPUE. `quantiles` are in SDs, at `probabilities`; `sd_by_year` is in logs."""

    sd: Ratio
    skewness: Annotated[float, Printed("number", 2)]
    probabilities: tuple[float, ...]
    quantiles: tuple[float, ...]
    sd_by_year: dict[int, float]


class Previous(Frozen):
    """The previous cycle's series, scaled to this one's mean over the years that they share."""

    index: dict[int, float]
    largest_revision: Share
    revised_year: int


class Latest(Frozen):
    """The last year of the series that is handed on, against the year before it and the mean of all."""

    year: int
    value: Annotated[float, Printed("significant", 3)]
    lower: Annotated[float | None, Printed("significant", 3)]
    upper: Annotated[float | None, Printed("significant", 3)]
    against_mean: Share
    earlier_year: int | None
    change: Share
    change_is_clear: bool | None


class Series(Frozen):
    name: str
    title: str
    unit: str
    records_read: Count
    dropped: dict[str, int]
    records_used: Count
    index: tuple[YearRow, ...]
    steps: tuple[StepRow, ...]
    residuals: Residuals | None
    latest: Latest | None = None
    previous: Previous | None = None

    @property
    def values(self) -> dict[int, tuple[float, float | None]]:
        """The index that is handed on, and its CV: the standardised one, or else the nominal."""
        pairs = {
            r.year: (r.standardised, r.cv) if self.steps else (r.nominal, r.nominal_cv) for r in self.index
        }
        return {year: (value, cv) for year, (value, cv) in pairs.items() if value is not None}


class CpueResult(Result):
    series: tuple[Series, ...]

    def headline(self) -> dict[str, float | int | str]:
        return {
            f"{s.title}: {'standardised' if s.steps else 'nominal'} CPUE in {s.latest.year}": s.latest.value
            for s in self.series
            if s.latest
        }

    def exports(self) -> dict[str, list[dict[str, float | int | str | None]]]:
        shown = {"nominal", "nominal_cv", "geometric_mean", "geometric_mean_cv", "standardised", "se"}
        return {
            series.name: [
                {"year": row.year}
                | dict(zip(("index", "cv"), series.values.get(row.year, (None, None)), strict=True))
                | row.model_dump(include=shown)
                for row in series.index
            ]
            for series in self.series
        }
