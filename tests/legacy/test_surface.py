"""Each function, argument, flag and result key of each release is still offered."""

import json
from pathlib import Path

import pytest
from legacy.released import RELEASES, released_project
from legacy.surface import functions_and_flags, result_keys

RELEASED = {
    release: json.loads(Path(__file__).with_name(f"surface-{release}.json").read_bytes())
    for release in RELEASES
}


@pytest.mark.parametrize("release", RELEASES)
def test_functions_and_flags(release):
    today = functions_and_flags()
    lost = {name: set(members) - set(today[name]) for name, members in RELEASED[release]["public"].items()}
    assert {name: members for name, members in lost.items() if members} == {}


@pytest.mark.xdist_group("released results")
@pytest.mark.parametrize(
    ("release", "name"), [(one, name) for one in RELEASES for name in RELEASED[one]["results"]]
)
def test_result_keys(release, name, tmp_path):
    cycle = "declared-rule" if name == "procedure" else "example"
    today = result_keys(name, released_project(tmp_path, release) / "data_exchange" / cycle)
    assert [key for key in RELEASED[release]["results"][name] if key not in today] == []
