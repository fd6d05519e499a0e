"""Reading a conditioning's files, and what is refused."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

from catchadvice import advice, api
from catchadvice.core.errors import InputError
from catchadvice.methods.conditioning import command as conditioning
from catchadvice.methods.conditioning.design import make_design
from catchadvice.models.operating.set_file import reference_set_bytes

LONGLINE = {"season": 2, "ages": [2, 17], "block_years": 16, "change_sd": 0.2}
OTHERS = {
    "Spawning": {"season": 1, "ages": [6, 22], "changes": [2013]},
    "Surface": {"season": 1, "ages": [1, 6], "flat_top": False},
}
UNAGED = (
    "Cohort,CaptureYear,CaptureCov,CaptureSwitch,NPOPS,Comps\n2005,2010,15,0,1,9e5\n2005,2010,2,1,0,3e5\n"
)
SET = "conditioning/reference-set.zip"


def swap(old, new):
    def change(text):
        changed, count = re.subn(old, new, text, count=1, flags=re.MULTILINE)
        assert count
        return changed

    return change


def fisheries(**longline):
    return {"fisheries": {"Longline": LONGLINE | longline, **OTHERS}}


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        ({"catch.csv": swap(r"^1990,.*\n", "")}, {}, "catch.csv: It has no row for 1990"),
        ({}, {"year": 2023}, "no row for 2022"),
        ({}, {"first_year": 1970}, "starts in 1960, but the stock is unfished until"),
        ({"catch.csv": swap("Surface", "Surfce")}, {}, "column Surfce: .*nearest known name is `Surface`"),
        ({"catch.csv": swap(r"^1990,\d+", "1990,")}, {}, r"catch.csv, row \d+, column Longline"),
        ({}, fisheries(takes_catch=False), "It has catch, but Longline"),
        ({"ages.csv": swap("^Surface", "Surfing")}, {}, r"ages.csv, row \d+, column Fishery: Surfing"),
        ({"ages.csv": swap("^Surface,1971", "Surface,1970")}, {}, "repeats the fishery and year"),
        ({}, {"lengths": None}, "Longline has no age or length compositions"),
        ({}, {"ages": "conditioning/lengths.csv", "lengths": None}, "columns are not ages"),
        ({}, {"lengths": "conditioning/ages.csv", "ages": None}, "beyond one end of the length bins"),
        ({}, {"length_labels": "middle"}, "spans the bin edge at 86 cm"),
        (
            {},
            {"fisheries": {"Longline": LONGLINE, **OTHERS, "Surface": LONGLINE | {"ages": [4, 6]}}},
            "cannot catch",
        ),
        ({"mean-length.csv": swap(r"^1950,2.*\n", "")}, {}, "seasons are not 1 and 2"),
        ({"sd-length.csv": swap(r"^3,.*\n", "")}, {}, "ages are missing: 3"),
        ({"cpue.csv": swap(r"^1990,.*", "1990,0")}, {}, r"cpue.csv, row \d+, column CPUE"),
        ({"cpue.csv": "Year,CPUE\n2030,1\n"}, {}, "None of its rows can be used"),
        ({"tags.csv": swap("^1991,7,0,0,0", "1991,7,0,0,4")}, {}, "No fish of this cohort was released"),
        ({"tags.csv": swap(r"^1991,1,3000,\d+", "1991,1,3000,2000")}, {}, "more fish than were released"),
        ({"pop.csv": UNAGED}, {}, "25% of its comparisons.*`adult_length_bins`, or set `unaged: drop`"),
        ({"pop.csv": UNAGED}, {"adult_length_bins": [100, 200]}, "length bin 2"),
        ({}, {"hsp_retention": None}, "`hsp` needs `hsp_retention`"),
        ({}, {"cpue_fishery": "LL1"}, "`cpue_fishery` names LL1"),
        ({}, {"grid": {"steepness": [0.1, 0.6]}}, "steepness"),
        ({}, {"grid": {"m10": [0.1, 0.1]}}, "different numbers"),
        ({}, {"grid": {"stepness": 0.6}}, "nearest known name is `steepness`"),
        ({}, fisheries(changes=[1990]), "`changes` or `block_years`"),
        ({}, fisheries(code="surface"), "that no other has"),
        ({}, {"parameters": {"spawning": "biomass"}}, "`psi` shapes TRO"),
    ],
)
def test_bad_input_is_refused_with_its_place(copy_example, read, files, keys, message):
    with pytest.raises(InputError, match=message):
        read(copy_example(files, **keys))


def test_faults_in_several_files_are_listed_at_once(copy_example):
    files = {"catch.csv": swap(r"^1990,\d+", "1990,x"), "cpue.csv": swap(r"^1990,.*", "1990,0")}
    assert len(api.check(copy_example(files)).problems) == 2


def test_the_order_of_rows_and_columns_does_not_matter(copy_example):
    def reverse(text):
        header, *rows = (",".join(line.split(",")[::-1]) for line in text.splitlines()[1:])
        return "\n".join([header, *rows[::-1]])

    folder = copy_example()
    names = [path.name for path in (folder / "conditioning").glob("*.csv")]
    assert len(names) == 11 and not api.check(copy_example(dict.fromkeys(names, reverse))).problems


def test_later_data_is_left_out_and_counted(copy_example, read):
    inputs, reader = read(copy_example(year=2019))
    last = [
        inputs.cpue[-1, 0],
        inputs.gene_tagging[-1, 0],
        *inputs.pop[:, :2].max(axis=0),
        inputs.hsp[:, 1].max(),
    ]
    assert last == [2018, 2017, 2015, 2018, 2015] and len(inputs.catch) == 2019 - 1950
    assert ("cpue.csv", "later than 2018", 3) in [
        (one.table, one.reason, one.rows) for one in reader.left_out
    ]


def test_multipliers_add_unaccounted_catch(copy_example, read, inputs):
    files = {"cases.csv": "Year,case0,case1\n2000,1,1.5\n2001,1,0.9\n2015,1,2\n"}
    multiplier = {"file": "conditioning/cases.csv", "columns": {"multiplier": "case1"}}
    changed, reader = read(copy_example(files, **fisheries(catch_multiplier=multiplier)))
    assert [*map(str, reader.notices)] == ["cases.csv ends in 2015, so later multipliers are taken as 1."]
    factors = np.ones_like(inputs.catch)
    factors[[50, 51, 65], 0] = 1.5, 0.9, 2
    assert changed.catch + changed.unaccounted == pytest.approx(inputs.catch * factors + inputs.unaccounted)
    assert changed.catch[50, 0] == inputs.catch[50, 0] and changed.unaccounted.min() == 0


def test_catchability_comes_from_the_setting_then_the_file(copy_example, read):
    files = {"cpue.csv": "Year,CPUE,Adjust\n2000,1,1\n2010,1,1.3\n"}
    for parameters, rise in (({}, 1.3), ({"effort_creep": 0.01}, np.exp(0.1))):
        cpue = read(copy_example(files, parameters=parameters))[0].cpue
        assert cpue[1, 2] / cpue[0, 2] == pytest.approx(rise)


def test_an_estimate_stands_for_releases_times_samples(copy_example, read):
    files = {"gene-tagging.csv": "Year,Estimate,Recaptures\n2016,2.27e6,20\n"}
    ((_, releases, samples, matches),) = read(copy_example(files))[0].gene_tagging
    assert releases * samples / matches == pytest.approx(2.27e6)


def test_dropping_unaged_adults_is_said(copy_example, read):
    inputs, reader = read(copy_example({"pop.csv": UNAGED}, unaged="drop"))
    assert len(inputs.pop) == 1 and "25% of the comparisons" in str(reader.notices[0])


def test_the_documented_2026_cycle_reads_ccsbts_files(shared, example, make_cycle, read):
    page = (example.parents[1] / "docs/methods/conditioning-2026.yml").read_text(encoding="utf-8")
    files = {f"data/{path.name}": path.read_bytes() for path in (shared / "data" / "ccsbt-2026").iterdir()}
    inputs, reader = read(make_cycle(yaml.safe_load(page), files))
    assert len(inputs.grid.cells) == 9 and make_design(inputs).size == 1396
    assert (inputs.pop[:, 5].sum(), len(inputs.cpue), len(inputs.compositions)) == (113, 57, 7)
    assert "leaves out 3 matches in POPs_v1.csv" in str(reader.notices[0])
    indonesia, _, longline = inputs.compositions[:3]
    # The file's ages 30 to 40.
    assert indonesia.shares[0, 30] == pytest.approx(0.012705 + 0.002097 + 0.008874 + 0.020234, abs=1e-5)
    # Its classes 160 and 162 are upper edges, so they make the bin from 158 to 162 cm.
    table = pd.read_csv(shared / "data" / "ccsbt-2026" / "lf_assessment.csv")
    assert longline.shares[0, 19] == pytest.approx(table.loc[0, ["160", "162"]].sum(), rel=1e-4)


@pytest.mark.parametrize(
    ("files", "keys", "part"),
    [
        ({"cpue.csv": swap(r"^1990,.*", "1990,0.5")}, {}, "`cpue`"),
        ({}, {"parameters": {}}, "`parameters`"),
        ({}, {"seed": 2}, "`seed`"),
    ],
)
def test_a_set_that_is_out_of_date_is_not_reported(copy_example, files, keys, part):
    with pytest.raises(InputError, match=f"out of date.*fitted: {part}. Run `catchadvice condition`"):
        advice.run("conditioning", copy_example(files, **keys))


def test_check_says_how_to_make_a_missing_set(copy_example):
    folder = copy_example()
    (folder / SET).unlink()
    assert "Run `catchadvice condition`" in str(api.check(folder).problems[-1])


def test_only_a_set_that_was_conditioned_here_is_replaced(copy_example, true_set):
    folder = copy_example()
    for content in (b"somebody's work", reference_set_bytes(true_set)):
        (folder / SET).write_bytes(content)
        with pytest.raises(InputError, match="left alone"):
            conditioning.condition(folder)
        assert (folder / SET).read_bytes() == content
    with pytest.raises(InputError, match="no fits to report"):
        advice.run("conditioning", folder)


@pytest.mark.parametrize(
    ("name", "message"),
    [("../set.zip", "inside the cycle's folder"), ("set.csv", "as a .zip"), ("new.zip", "under `simulated`")],
)
def test_where_a_set_may_be_saved(copy_example, name, message):
    with pytest.raises(InputError, match=message):
        conditioning.condition(copy_example(reference_set=name))


def test_without_jax_the_paper_is_written_and_conditioning_names_the_extra(copy_example, example):
    script = f"""
import sys
sys.modules["jax"] = sys.modules["numba"] = None
from pathlib import Path
from catchadvice import advice, cli
from catchadvice.papers.wording import Wording
cycle = advice.as_cycle(sys.argv[2])
project = Path({str(example.parents[1])!r})
print(Wording("conditioning", cycle, advice.run("conditioning", cycle), project).text("title"))
cli.main()
"""
    done = subprocess.run(
        [sys.executable, "-c", script, "condition", copy_example()], capture_output=True, text=True
    )
    assert "Conditioning the operating model for 2022" in done.stdout
    assert done.returncode == 2 and "pip install jax" in done.stderr and "Traceback" not in done.stderr
