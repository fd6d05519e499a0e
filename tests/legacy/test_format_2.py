"""Folders that release 20cae57 rendered, finalised, signed and revised."""

import pytest
from legacy.released import unpacked

from catchadvice import api


@pytest.fixture
def chain(tmp_path):
    return unpacked("chain-20cae57", tmp_path)


@pytest.mark.parametrize("version", ["2010", "2011", "2011-rev1", "2011-rev1-public"])
def test_each_version_verifies_with_its_signature(chain, version):
    outcome = api.verify(chain / "_output/final" / version, signers=chain / "signers")
    assert outcome.passed, [one for one in outcome.findings if one.fails]
    assert [one.signer for one in outcome.signatures] == ["author@example.org"]


def test_the_chain_holds_and_goes_on(chain):
    found = api.history(chain / "_output", signers=chain / "signers")
    assert found.passed, found.findings
    assert [(year.year, round(year.advice[0].tonnes, 2)) for year in found.years][-1] == (2011, 174.14)
    api.next_cycle(chain / "2011", chain / "2012")
    assert "previous_rbc: 174.14" in (chain / "2012/cycle.yml").read_text("utf-8")


@pytest.mark.parametrize("cycle", ["example", "declared-rule"])
def test_every_method_still_gives_its_recorded_result(tmp_path, cycle):
    outcome = api.verify(unpacked("rendered-20cae57", tmp_path) / cycle)
    assert outcome.passed, [one for one in outcome.findings if one.fails]
