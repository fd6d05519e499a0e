import re

import pytest

from catchadvice import advice
from catchadvice.core.options import RunOptions
from catchadvice.methods.mse.paper import figures
from catchadvice.methods.mse.result import Estimate

ODD = "95% A&B_#1 @x $5 * <b> {{ 1+1 }}"
SURE, RUINOUS = (
    {"procedure": "constant", "name": name, "parameters": {"tac": tac}}
    for name, tac in (("Low", 5000), ("High", 60000))
)
NO_FIGURES = ["notices", "abstract", "design", "procedures", "tuning", "failures", "discussion", "methods"]


@pytest.fixture
def paper(mse_cycle, words):
    """paper(blocks, **keys of the section). `edit` changes the result first."""

    def write(blocks=NO_FIGURES, edit=lambda result: result, **keys):
        cycle = mse_cycle(**keys)
        result = edit(advice.compute("mse", cycle, RunOptions(allow_code=True, workers=1)))
        return words("mse", cycle, blocks, result).replace("\\_", "_")

    return write


def assert_says(text, *phrases, but_not=()):
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert [phrase for phrase in but_not if phrase in text] == []


def test_a_plain_study_of_one_procedure(paper):
    text = paper(None, procedures=[SURE | {"name": ODD}], years=19)
    assert_says(
        text,
        f"**{ODD} (100%) exceeds it** on the reference trial. The mean total allowable catch (TAC) over "
        "2024–2035 is 5,000 t",
        "in closed loop, with 4 replicates",
        "sees CPUE and adults to 2021, gene tags released to 2020 and juvenile cohorts to 2017",
        "Decisions set the TAC for 3 years, starting 2 years later",
        "Unaccounted catch adds",
        "fully stochastic",
        "No procedure was tuned",
        "TRO is higher five years after 2035",
        "No robustness trial was run",
        "All 24 decisions were made",
        "standard error of 0.3. That is enough to show",
        "accompany this paper. The yearly",
        "**Simulated data**",
        but_not=(
            "callout",
            "set.zip",
            "The chance is",
            "reverse the verdict",
            "Cape Town",
            "2018 papers give",
            "hardest",
        ),
    )


def test_procedures_that_meet_and_miss_the_objective_over_trials(paper):
    trials = ["reclow5", {"name": "Poaching", "conditions": {"unaccounted_tonnes": {"Longline": 50000}}}]
    text = paper(None, procedures=["zero", SURE, RUINOUS], trials=trials, years=19)
    assert_says(
        text,
        "exceed it** on the reference trial. High (0%) falls short. Zero catch aside, the mean",
        "2024–2035 under the others is 5,000 t.",
        "hardest trial is “Poaching”, where the chance under Low falls from 100% to 0%.",
        "missed on “Poaching” by Zero catch and Low.",
        "procedures in closed loop, with 4 replicates: Zero catch, Low and High.",
        "Mean recruitment times 0.5 for 5 years",
        "Fixed unaccounted catch of 50,000 t a year",
        "Under High, TRO is lower five years after 2035",
        "| [0.00]{.flag} |",
    )


def test_procedures_are_introduced_and_equal_values_are_no_range(paper):
    text = paper(
        ["abstract", "performance"], procedures=["ctp", "rh11"], replicates=2, objective={"year": 2026}
    )
    assert_says(
        text,
        "the Cape Town Procedure (CTP) and rh11 (CPUE target and gene-tagging limit).",
        "The median of the largest cut to 2026 is 0 t.",
    )


def test_a_lone_declared_rule_is_described_by_its_own_timing_and_limits(paper):
    text = paper([*NO_FIGURES, "further"], procedures=["ices_rb"], replicates=2, fixed_tacs={2022: 15000})
    assert_says(
        text,
        "the TAC is 15,000 t in 2022, and otherwise 17,647 t.",
        "Only the rule’s own; 2-year blocks; first decision in 2022 for 2023",
        "The rule’s own |",
        but_not=("takes effect in 2024", "Any change", "Published", "2024–2043"),
    )


def test_the_usual_timing_is_told_in_words(paper):
    management = {"implementation_lag": 0, "first_decision": 2024, "earlier_decisions": {2023: 2023}}
    assert_says(
        paper(["design"], procedures=["zero"], management=management, fixed_tacs={2022: 15000}),
        "It moves from the TAC then in force, 15,000 t",
        "Regular decisions set the TAC for 3 years, starting at once",
    )


def test_trials_that_do_no_harm(paper):
    text = paper(["abstract", "design"], procedures=[SURE], trials=["rechigh"], conditions={"gt_bias": 0.9})
    assert_says(
        text,
        "in having gene-tagging bias: 0.9.",
        "which is not clearly below its 100% on the reference trial",
        "is nowhere clearly missed, but is within sampling error",
    )


def test_a_verdict_within_sampling_error_says_so(paper):
    entries = [{"procedure": "constant", "tune": True}, SURE]
    near = paper(["abstract"], procedures=entries)
    assert_says(near, "**Constant catch was tuned to meet it**", "t (Low) to", but_not=("error of it",))

    def untuned(result):
        first = result.procedures[0].model_copy(update={"tuning": None})
        return result.model_copy(update={"procedures": (first, *result.procedures[1:])})

    text = paper(["abstract"], untuned, procedures=entries, report_tuning_replicates=True)
    assert_says(text, "Constant catch (50%) is within sampling error of it")


@pytest.mark.parametrize(
    ("replicates", "verdict", "cell"),
    [(100, "nowhere clearly missed", "| 0.68† |"), (4000, "is missed on", "| [0.68]{.flag} |")],
)
def test_the_interim_verdict_and_the_digits_follow_the_replicates(paper, replicates, verdict, cell):
    def edit(result):
        changed = {
            "p_interim": Estimate(value=0.68),
            "mean_tac": Estimate(value=22897, lower=2e4, upper=26e3),
        }
        cases = tuple(
            case.model_copy(update={"replicates": replicates, "statistics": case.statistics | changed})
            for case in result.performance
        )
        return result.model_copy(update={"performance": cases})

    text = paper(["abstract", "robustness"], edit, procedures=[SURE], trials=["rechigh"], replicates=2)
    assert_says(text, verdict, cell, "is 22,900 t", "#fig-trajectories-1", "are in @fig-trajectories-1")


def test_no_procedure_meets_the_objective(paper):
    text = paper(["abstract"], procedures=[RUINOUS], trials=["rechigh"])
    assert_says(text, "**No procedure tested meets it**", but_not=("interim",))


def test_tuning_that_succeeds_and_fails(paper):
    entries = [{"procedure": "constant", "tune": True}, SURE | {"tune": {"upper": 100}}, "zero"]

    def fresh(confirmed):
        def edit(result):
            first, *rest = result.procedures
            first = first.model_copy(
                update={"tuning": first.tuning.model_copy(update={"confirmed": confirmed})}
            )
            return result.model_copy(update={"procedures": (first, *rest), "replicates": 2000})

        return edit

    assert_says(
        paper(procedures=entries, edit=fresh(True)),
        "**Low could not be tuned.**",
        "**No value tried brought Low within the tolerance.**",
        "the independent estimate agrees with it",
        "Zero catch was run as given",
        "[1.000, not tuned]{.flag}",
        but_not=("enough to show",),
    )
    text = paper(procedures=entries[:1], edit=fresh(False))
    assert_says(
        text, "For Constant catch, the independent estimate is further", but_not=("callout", "run as given")
    )


@pytest.mark.parametrize(
    ("entry", "altered"),
    [
        ({}, False),
        ({"parameters": {"gamma": 1.5}}, False),
        ({"parameters": {"gamma": 2}}, True),
        ({"management": {"max_change": 5000}}, True),
    ],
)
def test_an_altered_ctp_is_announced_on_the_cover(paper, entry, altered):
    text = paper(["notices"], procedures=[{"procedure": "ctp", **entry}], replicates=2)
    assert ("CTP is not the adopted procedure" in text) == altered


def test_each_component_in_use_is_described(paper):
    names = ["CPUE trend.", "CPUE target.", "Gene-tagging limit.", "Gene-tagging trend.", "Close-kin index."]
    names += ["with a target.", "with switching gains.", "{#eq-slope}", "exactly as for the yearly advice"]
    everything = ["ctp", "cpue_slope", "rh4", "rh7", "rh8", "d25"]
    assert_says(
        paper(procedures=everything, replicates=2), *names, "with our own parameters", "Published", "Assumed"
    )
    assert_says(paper(procedures=["zero"]), but_not=(*names, "{#eq-sum}", "tbl-parameters"))


def test_no_key_reaches_the_paper(paper):
    everything = [
        "ctp",
        "cpue_slope",
        "rh4",
        "rh7",
        "rh8",
        "d25",
        {"procedure": "rh11", "tune": True},
        "ices_rb",
    ]
    conditions = {"gt_releases": 4000, "hsp_max_gap": 8, "recruitment_autocorrelation": 0.1}
    text = paper(procedures=everything, replicates=2, conditions=conditions)
    assert re.findall(r"\w+_\w+|`", re.sub(r"\$\$.*?\$\$|\$.*?\$", "", text)) == []
    assert_says(
        text, "ICES rb rule, on longline CPUE", "The index ratio is $$r = ", "compared up to 8 years apart."
    )


def test_failures_and_an_unusual_design(paper):
    source = "def decide(data, **values): return None if data.year == 2026 else 17000"
    text = paper(
        procedures=[
            {"name": "Own", "python": "rule.py", "parameters": {"a.b": ODD}, "management": {"block_years": 2}}
        ],
        with_files={"rule.py": source},
        management={"implementation_lag": 0, "first_decision": 2024, "earlier_decisions": {2023: 2023}},
        fixed_tacs={2022: 15000},
        conditions={"level": 1, "unaccounted_share": 0},
    )
    assert_says(
        text,
        "Of 7 decisions, **1 could not be made**",
        "Own on “Reference”: 1, in 2026.",
        "Until the first takes effect the TAC is 15,000 t in 2022",
        "2-year blocks",
        "There is no unaccounted catch",
        "level 1 of the 2002 hierarchy: no error",
        "The reference trial is deterministic",
        ODD,
        but_not=("80% range of", "accompany this paper. The yearly"),
    )


def test_figures_show_the_results_own_numbers(study):
    result = study(procedures=[SURE, "cpue_slope"], trials=["reclow5"])
    case = result.of("CPUE slope")
    worms = figures.worms(result, [case])
    assert worms.figure.axes[0].lines[-1].get_ydata().tolist() == list(case.series["tac"].median)
    assert f"{case.value('status'):.2f} under CPUE slope" in worms.alt
    point = figures.trade_offs(result).figure.axes[2].lines[-1].get_xydata()[0]
    assert point == pytest.approx([case.value("mean_tac") / 1000, 100 * case.value("aav_later")])
    by_trial = figures.trials(result).figure.axes[1]
    marks = [line.get_xdata().tolist() for line in by_trial.lines if line.get_marker() == "s"]
    assert marks == [[case.value("mean_tac"), result.of("CPUE slope", "Low recruitment").value("mean_tac")]]
