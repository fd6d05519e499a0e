"""Each render shows its own cycle's numbers, as the files now stand."""

import os
from concurrent.futures import ThreadPoolExecutor

from methods.tier4.cycles import YEAR, recent, table
from rendered import small_project, text_of

FIGURE = """
```{python}
#| label: fig-rbc
#| fig-cap: The RBC.
#| fig-alt: One point.
import matplotlib.pyplot as plt

plt.plot(paper.result.stocks[0].rbc, "o")
plt.show()
```
"""
SETTINGS = {"year": YEAR, "tier4": {"stocks": [{"name": "Ling", "data": "s.csv", "reference_rule": 1}]}}


def test_two_cycles_at_once_and_a_changed_value_under_the_same_file_time(make_cycle, tmp_path, cli):
    project = small_project(tmp_path / "project", FIGURE)
    level = make_cycle(SETTINGS, {"s.csv": table(cpue=recent(1.0))}, "level")
    rising = make_cycle(SETTINGS, {"s.csv": table(cpue=recent(1.7))}, "rising")

    def render(cycle):
        done = cli("render", cycle, "--to", "html", cwd=project)
        assert done.returncode == 0, done.stderr
        paper = project / "_output" / cycle.name / "tier4.html"
        figure = paper.read_text(encoding="utf-8").partition("data:image")[2].partition('"')[0]
        return text_of(paper), figure

    with ThreadPoolExecutor(2) as pool:
        (level_text, level_figure), (rising_text, rising_figure) = pool.map(render, (level, rising))
    assert "Ling is 200 t" in level_text
    assert "Ling is 440 t" in rising_text
    assert level_figure != rising_figure

    before = (level / "s.csv").stat()
    (level / "s.csv").write_text(table(cpue=recent(1.7)))
    os.utime(level / "s.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    text, figure = render(level)
    assert "Ling is 440 t" in text
    assert figure == rising_figure
    assert text.partition("Identifier")[2] != level_text.partition("Identifier")[2]
