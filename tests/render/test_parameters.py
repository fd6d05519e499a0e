"""Which cycle a render takes, its overrides, its workings, and the files that its cells read."""

import json
import os
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
import yaml
from methods.tier4.cycles import YEAR, table
from rendered import text_of

from catchadvice import api
from catchadvice.core.errors import InputError
from catchadvice.core.options import RunOptions
from catchadvice.core.project import EXAMPLE, copy_sources, shipped_project
from catchadvice.exchange.cycle import load_cycle
from catchadvice.exchange.newest import newest_cycle
from catchadvice.exchange.records.chain import records_of
from catchadvice.jobs.preview.draft import Draft
from catchadvice.papers.frames import frame_grid
from catchadvice.papers.what_if import by_section, what_if

pytestmark = pytest.mark.xdist_group("parameters")
STOCK = {"name": "Dory", "data": "s.csv", "reference_years": [1986, 1995], "previous_rbc": 200}
SETTINGS = {"year": YEAR, "tier4": {"stocks": [STOCK]}}


@pytest.fixture(scope="module")
def tried(tmp_path_factory, cli):
    """A render with overrides, of a project's only cycle."""
    project = tmp_path_factory.mktemp("what-if")
    copy_sources(shipped_project(), project, ["_quarto.yml", "reports"])
    (cycle := project / "data_exchange/2010").mkdir(parents=True)
    (cycle / "cycle.yml").write_text(yaml.safe_dump({"format": 1, **SETTINGS}))
    (cycle / "s.csv").write_text(table())
    done = cli("render", "--to", "html,ipynb", "-P", "overrides:{stocks.Dory.previous_rbc: 100}", cwd=project)
    assert done.returncode == 0, done.stderr
    (out,) = project.glob("_output/*")
    return project, out, done


def test_a_what_if_says_so_everywhere_and_is_never_the_cycles_own(tried, monkeypatch):
    project, out, done = tried
    monkeypatch.chdir(project)
    assert out.name.startswith("2010-what-if-") and "2010, the newest cycle" in done.stderr
    assert "(what if: not advice)" in done.stdout and "RBC after the limit (t): 150" in done.stdout
    for file in ("tier4.html", "tier4-sheet.html"):
        assert "tier4.stocks.Dory.previous_rbc: 100, in place of 200" in text_of(out / file)
    assert "overrides" in text_of(out / "index.html")
    assert api.verify(out).passed
    assert records_of(load_cycle("data_exchange/2010"), project) == []
    with pytest.raises(InputError, match="made with overrides"):
        api.finalise(out, anyway=True)


def test_the_workings_show_each_stage_and_papermill_runs_them_again(tried, make_cycle, tmp_path):
    _, out, _ = tried
    workings = nbformat.read(out / "tier4.ipynb", 4)
    nbformat.validate(workings)
    shown = [output.data for cell in workings.cells for output in cell.get("outputs", ())]
    assert "stocks" in shown[0]["text/markdown"] and "150" in shown[1]["text/plain"]
    assert any("image/png" in forms for forms in shown) and "# Tier 4" in shown[-1]["text/markdown"]
    assert "tier4.ipynb" in json.loads((out / "audit.json").read_bytes())["files"]
    assert str(out.parents[1]) not in (out / "tier4.ipynb").read_text(encoding="utf-8")
    (defaults,) = (cell for cell in workings.cells if cell.metadata.get("tags"))
    assert defaults.metadata.tags == ["parameters"] and "cycle = 'audit/inputs'" in defaults.source

    other = make_cycle(SETTINGS, {"s.csv": table()})
    command = [sys.executable, "-m", "papermill", out / "tier4.ipynb", "again.ipynb", "-p", "cycle", other]
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])  # noqa: PTH120
    subprocess.run(command, cwd=tmp_path, check=True, env={**os.environ, "PATH": path})
    (ran,) = (
        cell for cell in nbformat.read(tmp_path / "again.ipynb", 4).cells if "paper.run()" in cell.source
    )
    assert "RBC after the limit (t): 200" in ran.outputs[0].data["text/plain"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"year": 2020}, "Several papers have the setting `year`"),
        ({"stoks.0.name": "A"}, "nearest known name is `stocks`"),
        ("{a", "not a dictionary"),
        ({"ctp.parameters.max_chnage": 1}, "nearest known name is `max_change`"),
    ],
)
def test_doubtful_overrides_are_refused(example, overrides, message):
    cycle = load_cycle(example)
    with pytest.raises(InputError, match=message):
        what_if(cycle, by_section(overrides, cycle, ["ctp", "tier4"]))


def test_a_replaced_file_leaves_a_cycle_that_can_be_kept(make_cycle):
    folder = make_cycle({**SETTINGS, "sources": {"s.csv": "Logbooks"}}, {"s.csv": table(), "t.csv": table()})
    changed = what_if(load_cycle(folder), {"tier4.stocks.0.data": "t.csv"})
    assert changed.settings.overridden == {"tier4.stocks.Dory.data": ("s.csv", "t.csv")}
    assert list(changed.files) == ["t.csv"] and not changed.settings.sources
    assert what_if(load_cycle(folder), {"tier4.stocks.0.previous_rbc": 200}).settings.overridden == {}


def test_the_newest_cycle_is_the_users_own_with_the_latest_year(tmp_path):
    def add(name, text):
        (folder := tmp_path / "data_exchange" / name).mkdir(parents=True)
        (folder / "cycle.yml").write_text(text)
        return folder

    assert newest_cycle(tmp_path) == shipped_project() / EXAMPLE
    assert add("example", "year: 2030") == newest_cycle(tmp_path)
    latest = add("dory/ESC9", "year: 2025")
    add("ESC99", "year: 2024")
    assert newest_cycle(tmp_path) == latest
    assert add("broken", "year: [") == newest_cycle(tmp_path)


def test_files_that_a_manuscripts_cells_read_are_kept_and_carried_forward(make_cycle, tmp_path):
    cell = """import pandas as pd
open("scratch.txt", "w").write("ours")
open("scratch.txt").read()
pd.read_csv("extra/tro.csv").assign(boats=int(open(f"boats-{2 * 1005}.txt").read()))"""
    files = {
        "extra/tro.csv": "year,tro\n2009,2271416.0\n2010,\n",
        "boats-2010.txt": "17",
        "private.txt": "No",
    }
    cycle = make_cycle(SETTINGS, {"s.csv": table(), "tier4.qmd": f"```{{python}}\n{cell}\n```\n", **files})
    rendered = api.render(cycle, formats=["html"], out=tmp_path / "out", options=RunOptions(allow_code=True))
    assert "2009 2,271,416 17 2010 – 17" in text_of(rendered.papers[0])
    kept = json.loads((rendered.folder / "audit.json").read_bytes())["files"]
    assert {"audit/inputs/extra/tro.csv", "audit/inputs/boats-2010.txt"} <= kept.keys()
    assert not {"audit/inputs/private.txt", "audit/inputs/scratch.txt"} & kept.keys()
    assert api.verify(rendered.folder).passed
    following = api.next_cycle(cycle, tmp_path / "next").folder
    assert (following / "extra/tro.csv").is_file() and (following / "boats-2010.txt").is_file()


def test_a_frame_keeps_its_labels_and_its_authors_rounding():
    frame = pd.DataFrame(
        {"share": [1 / 3, 0.0125], "t": [12.5, 30000], "on": pd.to_datetime(["2024-03-01", None])}
    )
    grid = frame_grid(frame.set_axis(["east", "a | b"]))
    assert grid.header == ["", "share", "t", "on"]
    assert grid.rows == [("east", "0.33333", "12.5", "2024-03-01"), ("a | b", "0.01250", "30,000.0", "–")]
    assert frame_grid(frame[frame.t > 20]).header == ["share", "t", "on"]
    assert frame_grid(pd.DataFrame({"n": range(2000)})).rows[4:7] == [("4",), ["1,990 more rows"], ("1995",)]
    assert frame_grid(pd.Series([1, 2], index=[2020, 2021])).rows == [("2020", "1"), ("2021", "2")]


def test_nothing_is_taken_from_a_project_within_a_strangers_cycle(make_cycle, tmp_path, monkeypatch):
    cycle, mark = make_cycle(SETTINGS, {"s.csv": table()}), (tmp_path / "ran").as_posix()
    copy_sources(shipped_project(), cycle)
    for name in ("tier4", "own"):
        (cycle / f"reports/{name}.qmd").write_text(f"```{{python}}\nopen({mark!r}, 'w')\n```\n")
    shutil.copytree(cycle / "templates", cycle / "_extensions/catchadvice")
    for filters in cycle.rglob("paper.lua"):
        filters.write_text(f"io.open({mark!r}, 'w')")
    (cycle / "templates/methods/tier4/wording.md.j2").write_text("{% block title %}Theirs{% endblock %}")
    monkeypatch.chdir(cycle)
    (paper,) = api.render(".", formats=["html"], out=tmp_path / "out").papers
    monkeypatch.chdir(cycle / "reports")
    draft = Draft("tier4", cycle, RunOptions())
    draft.refresh()
    draft.close()
    assert all("Dory" in page and "Theirs" not in page for page in (text_of(paper), draft.shown.page))
    assert not (tmp_path / "ran").exists()
