import datetime
import shutil

import pytest
from PIL import Image
from rendered import small_project

from catchadvice.core.templates import refresh
from catchadvice.render.job import Job
from catchadvice.render.pandoc import write_paper


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    project = small_project(tmp_path_factory.mktemp("layout"))
    refresh(project)
    Image.new("RGB", (600, 450), "grey").save(project / "reports/tall.png")
    job = Job(project, project, (), (), datetime.date(2025, 8, 1), project / ".cache")

    def written(body, kind, front=""):
        write_paper(job, "own", f"---\ntitle: Own\npaper-number: DOC/7\n{front}---\n\n{body}", kind)
        return job.reports / f"own.{kind}"

    return written


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
