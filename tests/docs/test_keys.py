import runpy

import pytest
from audited import ROOT


@pytest.fixture(scope="module")
def keys():
    return runpy.run_path(str(ROOT / "docs/reference/keys.py"))


def test_the_reference_is_that_of_todays_models(keys):
    assert keys["PAGE"].read_text("utf-8") == keys["page"](), "Run `python docs/reference/keys.py`."


def test_every_key_has_a_meaning(keys):
    assert [(title, row[0]) for title, rows in keys["tables"]() for row in rows if not row[3]] == []
