"""A project holds only what its users wrote."""

import pytest
from methods.tier4.cycles import one_stock
from rendered import text_of

from catchadvice import advice, api
from catchadvice.core.project import find_project, shipped_project
from catchadvice.core.shipped import files_in
from catchadvice.jobs.upgrade import notice
from catchadvice.papers.wording import Wording

WORDING = "templates/methods/tier4/wording.md.j2"


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(api.init(tmp_path / "project", start="ices_rb"))
    return tmp_path / "project"


def write(project, text, file=WORDING):
    (project / file).parent.mkdir(parents=True, exist_ok=True)
    (project / file).write_text(text, encoding="utf-8")


def test_a_new_project_has_no_template(project):
    assert not files_in(project, ["templates"])


def test_one_block_and_one_file_are_overridden_in_a_paper_that_init_did_not_add(project, make_cycle):
    file = api.override("tier4", "discussion")
    api.override("tier4", "rule")
    file.write_text(file.read_text("utf-8").replace("%}\n", "%}\nOur own sentence.\n", 1), "utf-8")
    style = api.override("html/paper.css")
    style.write_text(style.read_text("utf-8") + ".ours { color: red; }\n", "utf-8")
    (paper,) = api.render(one_stock(make_cycle), formats=["html"]).papers
    assert all(part in text_of(paper) for part in ("Our own sentence.", "Abstract", "Provenance"))
    assert ".ours" in paper.read_text("utf-8") and api.verify(paper.parent).passed
    with pytest.raises(api.InputError, match="overrides `rule` already"):
        api.override("tier4", "rule")


@pytest.mark.parametrize(
    ("wording", "said"),
    [
        ("{{ result.stoks }}", "stoks"),
        ("{% if %}", "Expected an expression"),
        ("{{ result.stocks[0].rbc }}", "without a formatter"),
        ("{{ 1 | tonnez }}", "tonnez"),
        ("{{ cycle.path.read_text() }}", "unsafe"),
        ("{{ result.__class__ }}", "unsafe"),
        ("{{ kit.formats.datetime }}", "unsafe"),
        ("{{ figures.Chart }}", "unsafe"),
        ("{{ result.parse_file('x') }}", "unsafe"),
    ],
)
def test_a_fault_in_wording_is_told_by_file_and_line(project, make_cycle, wording, said):
    write(project, f"{{% block discussion %}}\nFine.\n{wording}\n{{% endblock %}}\n")
    (problem,) = api.check(one_stock(make_cycle), every_paper=True).problems
    assert f"{WORDING}, line 3" in str(problem) and said in str(problem)


def test_a_misspelt_block_is_refused(project, make_cycle):
    write(project, "{% block discusion %}Ours{% endblock %}")
    report = api.check(one_stock(make_cycle), final=True)
    assert any("`discussion`" in str(one) and one.code == "block_unused" for one in report.notices)


def test_a_changed_file_of_phrases_reaches_the_blocks_that_import_it(project, make_cycle):
    file = api.override("methods/tier4/phrases.md.j2")
    text = file.read_text("utf-8")
    start = text.index("%}", text.index("macro tacs(")) + 2
    file.write_text(f"{text[:start]}OURS {text[start:]}", "utf-8")
    cycle = advice.as_cycle(one_stock(make_cycle))
    assert "OURS" in Wording("tier4", cycle, advice.run("tier4", cycle), project).text("abstract")


@pytest.mark.parametrize("within", [".", "reports"])
def test_a_project_in_a_cycles_folder_is_never_used(project, monkeypatch, within):
    (project / "cycle.yml").write_text("format: 1\nyear: 2010\n")
    monkeypatch.chdir(project / within)
    assert find_project() == shipped_project() and "were not used" in notice(find_project())
