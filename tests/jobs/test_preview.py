"""The preview, as an author meets it: one server, and a real browser."""

import http.client
import shutil
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
import yaml
from methods.tier4.cycles import YEAR, recent, table
from playwright.sync_api import expect, sync_playwright

from catchadvice.core.options import RunOptions
from catchadvice.core.project import copy_sources, shipped_project
from catchadvice.jobs.preview import draft as drafting
from catchadvice.jobs.preview.draft import Draft

pytestmark = pytest.mark.xdist_group("preview")
SETTINGS = {"year": YEAR, "tier4": {"stocks": [{"name": "Ling", "data": "../s.csv", "reference_rule": 1}]}}
MANUSCRIPT = """::: abstract
The RBC is {{< value stocks.0.rbc digits=0 >}}.
:::

# Discussion

{{< figure stock-1 >}}

FILLER

The last word is WORD.
""".replace("FILLER", "A line of filler.\n\n" * 80)
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def preview(tmp_path_factory):
    top = tmp_path_factory.mktemp("preview")
    cycle = top / "2010"
    cycle.mkdir()
    (top / "s.csv").write_text(table())
    (cycle / "cycle.yml").write_text(yaml.safe_dump({"format": 1, **SETTINGS}))
    (cycle / "tier4.qmd").write_text(MANUSCRIPT.replace("WORD", "first"))
    command = [sys.executable, "-m", "catchadvice", "preview", "tier4", "2010"]
    with subprocess.Popen(command, cwd=top, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield SimpleNamespace(address=server.stdout.readline().split()[-1], top=top, cycle=cycle)
        finally:
            server.terminate()
            try:
                server.wait(60)
            finally:
                server.kill()
    assert {path.name for path in top.rglob("*")} == {"2010", "s.csv", "cycle.yml", "tier4.qmd"}


def get(preview, path, host=None):
    connection = http.client.HTTPConnection(urlsplit(preview.address).netloc)
    connection.request("GET", path, headers={"Host": host} if host else {})
    reply = connection.getresponse()
    return reply.status, reply.read()


def test_the_page_follows_each_save_and_keeps_its_place(preview):
    manuscript = preview.cycle / "tier4.qmd"
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(preview.address)
        paper, error = page.locator("body"), page.get_by_role("alert")
        expect(paper).to_contain_text("The RBC is 200 t")
        assert page.locator("figure img").evaluate("image => image.naturalWidth") > 100
        page.evaluate("scrollTo(0, 1500)")

        manuscript.write_text(MANUSCRIPT.replace("WORD", "second"))
        expect(paper).to_contain_text("The last word is second")
        page.wait_for_load_state()
        assert page.evaluate("scrollY") == 1500

        manuscript.write_text(MANUSCRIPT.replace("WORD", "{{< value stocks.0.rcb >}}"))
        expect(error).to_contain_text("tier4.qmd, line")
        expect(paper).to_contain_text("The last word is second")

        manuscript.write_text(MANUSCRIPT.replace("WORD", "440 t"))
        (preview.top / "s.csv").write_text(table(cpue=recent(1.7)))
        expect(paper).to_contain_text("The RBC is 440 t")
        expect(error).to_have_count(0)
        expect(page.get_by_label("Preview")).to_contain_text("{{< value")

        settings = preview.cycle / "cycle.yml"
        settings.write_text(settings.read_text() + "meeting: The twelfth meeting\n")
        expect(paper).to_contain_text("The twelfth meeting")


def test_it_serves_the_pdf_and_no_other_file(preview):
    status, content = get(preview, "/tier4.pdf")
    assert (status, content[:4]) == (200, b"%PDF")
    for path in ("/cycle.yml", "/tier4.qmd", "/../s.csv", "/%2e%2e/s.csv", "/_work/tier4.json"):
        assert get(preview, path)[0] == 404


def test_it_answers_only_to_its_own_name(preview):
    assert urlsplit(preview.address).hostname == "127.0.0.1"
    assert get(preview, "/", host="localhost")[0] == 200
    assert get(preview, "/", host="elsewhere.invalid")[0] == 400


def test_a_port_in_use_is_named(preview, cli):
    port = urlsplit(preview.address).port
    done = cli("preview", "tier4", preview.cycle, "--port", port)
    assert (done.returncode, f"Port {port} is in use" in done.stderr) == (2, True)


def test_a_folder_that_is_yet_to_come_and_a_design_of_the_pdf_are_followed(make_cycle, tmp_path, monkeypatch):
    copy_sources(shipped_project(), project := tmp_path / "project", ["_quarto.yml", "reports"])
    monkeypatch.chdir(project)
    stock = {**SETTINGS["tier4"]["stocks"][0], "data": "../sent/2010/s.csv"}
    cycle = make_cycle({**SETTINGS, "tier4": {"stocks": [stock]}}, {"tier4.qmd": "Ours."})
    with closing(Draft("tier4", cycle, RunOptions())) as draft:
        draft.refresh()
        assert "s.csv" in draft.shown.error and tmp_path.resolve() in draft.folders()
        (tmp_path / "sent/2010").mkdir(parents=True)
        (tmp_path / "sent/2010/s.csv").write_text(table())
        draft.refresh()
        before = draft.shown
        assert "Ours." in before.page and (tmp_path / "sent/2010").resolve() in draft.folders()

        (design := project / "templates/typst/design.typ").parent.mkdir(parents=True)
        design.write_text(
            (shipped_project() / "templates/typst/design.typ").read_text("utf-8") + "\n", "utf-8"
        )
        draft.refresh()
        assert not draft.shown.error and draft.shown.version != before.version


def test_plain_words_skip_pandoc_and_give_the_same_page(make_cycle, monkeypatch):
    text = """# Discussion {#sec-ours}

The RBC is {{< value stocks.0.rbc >}}, which is much as it was last year.
See @sec-ours for more, and $a + b + c + d + e + f + g + h$ too.

- A point that is made within a list of them.

::: {.content-hidden}
A remark that nobody is to see.
:::

The last word of the paper is this one.
"""
    quick = [
        ("much as it", "much (about 5%) as it: a long-term figure that"),
        ("is this one.\n", "is this one.\n\nAnother paragraph follows,\non two lines.\n"),
        ("Another paragraph", "Ein späterer Absatz"),
    ]
    whole = [
        ("last year", "*last* year"),
        ("on two lines.", "on two lines.\n\n1. A list"),
        ("within a list", "within\n\nAnother list"),
        ("d + e", "d e"),
        ("nobody is", "no one is"),
        ("word of", "word's -- of"),
    ]
    stock = {**SETTINGS["tier4"]["stocks"][0], "data": "s.csv"}
    cycle = make_cycle({**SETTINGS, "tier4": {"stocks": [stock]}}, {"s.csv": table(), "tier4.qmd": text})
    written, html = [], drafting._html
    monkeypatch.setattr(drafting, "_html", lambda *given: written.append(given) or html(*given))
    with closing(Draft("tier4", cycle, RunOptions())) as draft:
        draft.refresh()
        for change in [*quick, *whole]:
            job, count = written[-1][0], len(written)
            (cycle / "tier4.qmd").write_text(text := text.replace(*change), encoding="utf-8")
            draft.refresh()
            assert not draft.shown.error and len(written) == count + (change in whole), change
            if change in quick:
                assert draft._last.page == html(job, draft._last.markdown)
