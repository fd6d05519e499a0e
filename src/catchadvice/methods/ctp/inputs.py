"""What the procedure takes. Every year that was read is kept; the method applies its own cut-offs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from catchadvice.core.arrays import Floats, Integers
from catchadvice.methods.ctp.parameters import Parameters


@dataclass(frozen=True)
class GeneTagging:
    """One release year's abundance of two-year-olds. A year without a match has no estimate."""

    estimate: float | None
    matches: int
    releases: int | None = None
    samples: int | None = None


@dataclass(frozen=True, eq=False)
class ParentOffspringPairs:
    """Rows of the POP table. An adult has an `age` at capture or a `length_bin` (from 1); the other is 0."""

    cohort: Integers
    capture_year: Integers
    age: Integers
    length_bin: Integers
    matches: Integers
    comparisons: Integers


@dataclass(frozen=True, eq=False)
class HalfSiblingPairs:
    """Rows of the HSP table, with the older cohort first."""

    first_cohort: Integers
    second_cohort: Integers
    matches: Integers
    comparisons: Integers


@dataclass(frozen=True, eq=False)
class AdultLengths:
    """Edges of the length bins (cm), and length at ages 6 to 30.

    `mean` and `sd` have a row for each of `years`, and the nearest serves a capture year.
    """

    edges: Floats
    years: Integers
    mean: Floats
    sd: Floats

    def nearest(self, capture_years: Integers) -> Integers:
        rows: Integers = abs(capture_years[:, None] - self.years).argmin(axis=1)
        return rows


@dataclass(frozen=True, eq=False)
class CtpInputs:
    """`gene_tagging` is by release year. Adults with only a length need `lengths` or `drop_unaged`.

    `cpue` has already been multiplied by `cpue_scale`. `shares` divide the TAC less `set_asides` (t).
    """

    year: int
    current_tac: int
    gene_tagging: Mapping[int, GeneTagging]
    cpue: Mapping[int, float]
    pop: ParentOffspringPairs
    hsp: HalfSiblingPairs
    hsp_retention: float
    parameters: Parameters = field(default_factory=Parameters)
    lengths: AdultLengths | None = None
    drop_unaged: bool = False
    cpue_scale: float = 1.0
    cpue_cv: float | None = None
    kin_settings_confirmed: bool = False
    show_indicative: bool = False
    quota_block: tuple[int, int] | None = None
    shares: Mapping[str, float] = field(default_factory=dict)
    set_asides: Mapping[str, int] = field(default_factory=dict)
