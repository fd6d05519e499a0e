"""A year with no decision, a decision year and the year after, each signed with no waiver."""

import re
import shutil
import subprocess

import docx
import pytest
from audited import ROOT, record_of
from rendered import text_of

from catchadvice import api

EXAMPLE = ROOT / "data_exchange" / "example"
SETTINGS = """format: 1
year: 2021
date: 2021-08-30
authors: [First Author]
ctp:
  current_tac: 17647
  gene_tagging: gene_tagging.csv
  cpue: cpue.csv
  pop: pop.csv
  hsp: hsp.csv
  hsp_retention: 0.746
metarules:
  catch: catch.csv
  tac_history: tac.csv
simulated: [cpue.csv, pop.csv, hsp.csv, catch.csv, tac.csv]
sources: {gene_tagging.csv: The published estimates}
"""
VIEW = "This is small beside a TAC of {{< value ctp.current_tac >}}."


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def append(path, text):
    path.write_text(path.read_text("utf-8") + text, "utf-8")


@pytest.fixture
def run(cli, tmp_path):
    def call(*arguments, status=0):
        done = cli(*arguments, cwd=tmp_path)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    return call


def confirm_queries(cycle):
    """No new kin were sampled, so the only queries are of files that have not changed."""
    queries = [notice for notice in api.check(cycle).notices if notice.code == "query"]
    assert queries and all(query.id.endswith(".unchanged") for query in queries)
    answers = [
        f"  - {{query: {query.id}, value: {query.value:g}, reason: No new samples.}}\n" for query in queries
    ]
    settings = cycle / "cycle.yml"
    settings.write_text(re.sub(r"confirmed:\n(?: +-.*\n)+", "", settings.read_text("utf-8")), "utf-8")
    append(settings, "".join(["confirmed:\n", *answers]))


def argue(cycle, run):
    """Fills in each judgement and recommendation that `draft` asks for."""
    manuscript = cycle / "metarules.qmd"
    run("draft", "metarules", cycle, *["--update"] * manuscript.exists())
    assert not api.check(cycle, final=True).is_final
    text = manuscript.read_text("utf-8").replace('severity="" action=""', 'severity="low" action="monitor"')
    text = text.replace('advice=""', 'advice="no_change"')
    manuscript.write_text(
        re.sub(r"(::: \{\.(?:judgement|recommendation).*\n)<!--.*-->\n", rf"\1{VIEW}", text), "utf-8"
    )
    report = api.check(cycle, final=True)
    assert report.is_final, [str(notice) for notice in report.notices if notice.kind != "fact"]


def test_three_years(tmp_path, run, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key"], check=True)
    (signers := tmp_path / "signers").write_text(f"author@example.org {(tmp_path / 'key.pub').read_text()}")

    def table(cycle, *formats):
        return api.finalise(cycle, key="key", formats=formats or ["html"])

    first = shutil.copytree(EXAMPLE / "ctp", tmp_path / "2021")
    for name in ("catch.csv", "tac.csv"):
        shutil.copy(EXAMPLE / "metarules" / name, first)
    (first / "cycle.yml").write_text(SETTINGS)
    edit(first / "gene_tagging.csv", "2019,1.52e+6,31\n", "")
    edit(first / "cpue.csv", "2021,1.7792\n", "")
    edit(first / "catch.csv", "2021,9741,1136,5358\n", "")
    argue(first, run)
    tabled = table(first).folder
    assert "17,647 t a year, stands" in text_of(tabled / "ctp.html")
    assert not re.search(
        r"ndicative TAC|20,647", text_of(tabled / "ctp.html") + text_of(tabled / "metarules.html")
    )

    second = api.next_cycle(first, "2022").folder
    append(second / "gene_tagging.csv", "2019,1.52e+6,31\n")
    append(second / "cpue.csv", "2021,1.7792\n")
    append(second / "catch.csv", "2021,10900,1236,5858\n")
    edit(
        second / "cycle.yml",
        "\nctp:\n",
        "\nctp:\n  official: {source: The committee, values: {tac: 20647}}\n",
    )
    assert "catch_over_tac" in run("check", second, "--final", status=1)
    confirm_queries(second)
    argue(second, run)

    # A co-author rewords the recommendation in Word.
    sent = api.render(second, papers=["metarules"], formats=["docx"]).papers[0]
    document = docx.Document(sent)
    texts = [text for text in document.element.body.iter("{*}t") if "This is small" in text.text]
    texts[-1].text = texts[-1].text.replace("This is small", "We judge this slight")
    document.save("edited.docx")
    run("draft", "metarules", second, "--from-word", "edited.docx")
    (second / "metarules.proposed.qmd").replace(second / "metarules.qmd")
    assert "We judge this slight beside a TAC of 17,647" in api.run("metarules", second).model_dump_json()
    tabled = table(second).folder
    assert "agrees with the official run" in text_of(tabled / "ctp.html")

    # A late revision of the catch: the judgement on it lapses, and is renewed for Rev.1.
    edit(second / "catch.csv", "2021,10900", "2021,11100")
    with pytest.raises(api.InputError, match="lapsed"):
        table(second)
    run("draft", "metarules", second, "--reviewed", "catch_over_tac")
    revised = table(second)
    assert revised.revisions["metarules"].number == 1
    assert "2021 Longline catch revised" in text_of(revised.folder / "metarules.html")
    assert "Rev.1" in text_of(revised.folder / "index.html")

    append(second / "cycle.yml", "adopted: 20000\n")
    third = api.next_cycle(second, "2023").folder
    append(third / "gene_tagging.csv", "2021,1.6e+6,40\n")
    append(third / "cpue.csv", "2022,1.7014\n")
    append(third / "catch.csv", "2022,10310,1190,5590\n")
    append(third / "tac.csv", "2024,20000\n")
    confirm_queries(third)
    argue(third, run)
    last = table(third).folder
    assert "20,000 t a year, stands" in text_of(last / "ctp.html")

    assert all(not record_of(folder)["final"]["open_items"] for folder in tmp_path.glob("_output/final/2*"))
    assert api.verify(last, signers=signers).passed
    found = api.history("_output", signers=signers, out="history")
    assert found.passed, found.findings
    (series,) = found.series
    assert [(row.advised, row.adopted) for row in series.rows if row.year == 2024] == [(20647, 20000)]
    assert "small beside a TAC of 17,647" in text_of(tmp_path / "history/history.html")
