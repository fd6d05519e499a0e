"""Any block of an earlier release's wording, if its project edited it, is filled by today's code."""

import jinja2
import pytest
from legacy.released import RELEASES, released_project

from catchadvice import advice
from catchadvice.papers.wording import Wording

pytestmark = pytest.mark.xdist_group("released results")
PAPERS = ("ctp", "metarules", "tier4", "ages", "exploratory", "conditioning", "mse")
CASES = [*((release, name) for release in RELEASES for name in PAPERS), ("20cae57", "procedure")]


@pytest.fixture(scope="module")
def projects(tmp_path_factory):
    """With every block edited."""
    found = {release: released_project(tmp_path_factory.mktemp(release), release) for release in RELEASES}
    for project in found.values():
        for path in project.glob("templates/**/*.md.j2"):
            path.write_bytes(path.read_bytes().replace(b"{% endblock", b"<!-- ours -->{% endblock"))
    return found


def wording_of(project, name):
    cycle = advice.as_cycle(
        project / "data_exchange" / ("declared-rule" if name == "procedure" else "example")
    )
    wording = Wording(name, cycle, advice.run(name, cycle), project)
    return wording, *wording._overridden(f"{name}/wording.md.j2")


@pytest.mark.parametrize(("release", "name"), CASES)
def test_every_block_of_the_old_wording_is_filled(projects, release, name):
    wording, own, _ = wording_of(projects[release], name)
    assert own.release == release
    assert len(" ".join(wording.text(block) for block in own.blocks)) > 5000


@pytest.mark.parametrize(("release", "name"), CASES)
def test_names_in_branches_that_the_example_does_not_take_still_exist(projects, release, name):
    environment = wording_of(projects[release], name)[2].environment
    folder = projects[release] / "templates"
    paths = (*folder.glob(f"wording/{name}.md.j2"), *folder.glob(f"*/{name}/*.j2"))
    trees = {path: environment.parse(path.read_text(encoding="utf-8")) for path in paths}
    nodes = [
        node for tree in trees.values() for node in tree.find_all((jinja2.nodes.Name, jinja2.nodes.Import))
    ]
    own = {
        node.target if isinstance(node, jinja2.nodes.Import) else node.ctx != "load" and node.name
        for node in nodes
    }
    for path, tree in trees.items():
        for use in tree.find_all(jinja2.nodes.Getattr):
            if isinstance(use.node, jinja2.nodes.Name) and use.node.name not in {*own, "say", "loop"}:
                found = environment.getattr(environment.globals[use.node.name], use.attr)
                assert not isinstance(found, jinja2.Undefined), (path.name, use.lineno)
