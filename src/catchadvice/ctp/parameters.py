"""The adopted parameters of the rule, and the settings of the close-kin model."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from catchadvice.records import Frozen

YOUNGEST_ADULT = 6
PLUS_AGE = 30
ADULT_AGES = PLUS_AGE - YOUNGEST_ADULT + 1

# Years from the latest data of each kind to the decision.
CPUE_LAG = 1
GENE_TAGGING_LAG = 2
ADULT_LAG = 1
COHORT_LAG = 4

# Maturity (50% at 150 cm, 95% at 180 cm) × length^(3 × 1.75), averaged over length at age and scaled to 1.
DEFAULT_PHI = (
    0.0300, 0.0704, 0.1318, 0.2060, 0.2862, 0.3638, 0.4367, 0.5033, 0.5614, 0.6144, 0.6588, 0.6989, 0.7318,
    0.7908, 0.8459, 0.8998, 0.9212, 0.9367, 0.9523, 0.9649, 0.9744, 0.9839, 0.9903, 0.9968, 1.0,
)  # fmt: skip


class RuleParameters(Frozen):
    """Table 6.1 of Hillary, Preece and Davies (2022). Each `title` is the symbol, in TeX."""

    cpue_years: int = Field(
        4, ge=1, le=50, title=r"\tau^{\mathrm{cpue}}", description="Years in the mean CPUE"
    )
    cpue_gain_rebuilding: float = Field(
        0.9, ge=0, le=100, title=r"w_1^{\mathrm{cpue}}", description="CPUE gain while rebuilding"
    )
    cpue_gain_rebuilt: float = Field(
        0.005, ge=0, le=100, title=r"w_2^{\mathrm{cpue}}", description="CPUE gain once rebuilt"
    )
    cpue_low: float = Field(0.45, gt=0, title=r"I_{\mathrm{low}}", description="Lower CPUE threshold")
    cpue_high: float = Field(1.42, gt=0, title=r"I_{\mathrm{high}}", description="Upper CPUE threshold")
    cpue_power_low: float = Field(
        1.0, ge=0, le=10, title=r"\alpha_1", description="CPUE exponent below the lower threshold"
    )
    cpue_power_high: float = Field(
        1.0, ge=0, le=10, title=r"\beta_1", description="CPUE exponent above the upper threshold"
    )
    gt_years: int = Field(
        5, ge=1, le=50, title=r"\tau^{\mathrm{gt}}", description="Years in the gene-tagging mean"
    )
    gt_low: float = Field(
        1e6, gt=0, title=r"N_{\mathrm{low}}", description="Lower gene-tagging threshold (fish)"
    )
    gt_high: float = Field(
        2.6e6, gt=0, title=r"N_{\mathrm{high}}", description="Upper gene-tagging threshold (fish)"
    )
    gt_power_low: float = Field(
        1.5, ge=0, le=10, title=r"\alpha", description="Gene-tagging exponent below the lower threshold"
    )
    gt_power_high: float = Field(
        0.25, ge=0, le=10, title=r"\beta", description="Gene-tagging exponent above the upper threshold"
    )
    ck_years: int = Field(
        3, ge=2, le=50, title=r"\tau^{\mathrm{ck}}", description="Years in the mean and trend of TRO"
    )
    ck_gain_rebuilding: float = Field(
        1.25, ge=0, le=100, title=r"k_1^{\mathrm{ck}}", description="Close-kin gain while rebuilding"
    )
    ck_gain_rebuilt: float = Field(
        0.05, ge=0, le=100, title=r"k_2^{\mathrm{ck}}", description="Close-kin gain once rebuilt"
    )
    gamma: float = Field(1.5, gt=0, title=r"\gamma", description="Target TRO over reference TRO")
    lambda_min: float = Field(
        0.001, ge=-1, le=1, title=r"\lambda_{\min}", description="Growth in TRO required while rebuilding"
    )
    kappa: float = Field(20.0, gt=0, title=r"\kappa", description="Sharpness of the switch between gains")
    reference_first_year: int = Field(2003, description="First year of the reference TRO")
    reference_last_year: int = Field(2014, description="Last year of the reference TRO")
    min_change: int = Field(100, ge=0, description="Smallest change in TAC (t)")
    max_change: int = Field(3000, ge=0, description="Largest change in TAC (t)")


class ModelParameters(Frozen):
    """Table 2.1 of Hillary, Preece and Davies (2018), and φ. None is confirmed as the adopted value."""

    first_cohort: int = Field(2002, ge=1950, description="First year of the adult model")
    sigma_r: float = Field(0.25, gt=0, le=2, title=r"\sigma_R", description="SD of adult recruitment")
    rho: float = Field(0.5, gt=-1, lt=1, title=r"\rho", description="Autocorrelation of adult recruitment")
    sigma_chi: float = Field(
        0.1, gt=0, le=2, title=r"\sigma_\chi", description="SD of the random walk in mortality"
    )
    chi_init_mean: float = Field(
        -1.38, ge=-10, le=10, title=r"\mu_{\chi_{\mathrm{init}}}", description="Prior mean of first-year χ"
    )
    chi_init_sd: float = Field(
        0.15, gt=0, le=5, title=r"\sigma_{\chi_{\mathrm{init}}}", description="Prior SD of first-year χ"
    )
    z_min: float = Field(0.05, gt=0, le=5, title=r"Z_{\min}", description="Lowest adult mortality")
    z_max: float = Field(0.4, gt=0, le=5, title=r"Z_{\max}", description="Highest adult mortality")
    z_plus: float = Field(0.5, gt=0, le=5, title=r"Z_{30+}", description="Mortality at ages 30 and over")
    q_hsp: float = Field(
        0.9, gt=0, le=10, title=r"q_{\mathrm{hsp}}", description="Scale of half-sibling probabilities"
    )
    phi: tuple[Annotated[float, Field(ge=0)], ...] = Field(
        DEFAULT_PHI, title=r"\varphi_a", description="Relative reproductive output at ages 6 to 30"
    )


class Parameters(ModelParameters, RuleParameters):
    """The `parameters` of a cycle's `ctp` section."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for lower, upper in (
            ("cpue_low", "cpue_high"),
            ("gt_low", "gt_high"),
            ("min_change", "max_change"),
            ("first_cohort", "reference_first_year"),
            ("reference_first_year", "reference_last_year"),
            ("z_min", "z_max"),
        ):
            low, high = getattr(self, lower), getattr(self, upper)
            if low > high:
                raise ValueError(f"`{lower}` ({low:g}) may not exceed `{upper}` ({high:g})")
        if len(self.phi) != ADULT_AGES or not self.phi[-1]:
            raise ValueError(
                f"`phi` needs {ADULT_AGES} values, for ages {YOUNGEST_ADULT} to {PLUS_AGE}, the last above 0"
            )
        return self

    def cpue_window(self, year: int) -> range:
        return range(year - CPUE_LAG - self.cpue_years + 1, year - CPUE_LAG + 1)

    def gt_window(self, year: int) -> range:
        return range(year - GENE_TAGGING_LAG - self.gt_years + 1, year - GENE_TAGGING_LAG + 1)
