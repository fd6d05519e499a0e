import json
import re

import jsonschema
import pytest
import yaml
from audited import ROOT, tier4_cycle

from catchadvice import api
from catchadvice.exchange.schemas import FOLDER, schema_files


def faults(document, stem="cycle"):
    schema = json.loads(schema_files()[f"{FOLDER}/{stem}.schema.json"])
    return [error.message for error in jsonschema.Draft202012Validator(schema).iter_errors(document)]


def read(path):
    return json.loads(json.dumps(yaml.safe_load(path.read_bytes()), default=str))


def pointed_to(path):
    return json.loads(
        (path.parent / re.match(r"# yaml.*\$schema=(.*)", path.read_text("utf-8"))[1]).read_bytes()
    )


def test_the_examples_and_built_in_rules_are_valid():
    for path in ROOT.glob("data_exchange/*/*.yml"):
        assert faults(read(path), path.stem) == [], path
    for path in ROOT.glob("src/catchadvice/methods/procedure/rules/*.yml"):
        assert faults(read(path), "rule") == [], path


def test_the_shared_cycles_are_valid(shared):
    for path in shared.glob("cycles/*/*.yml"):
        assert faults(read(path), path.stem) == [], path


@pytest.mark.parametrize(
    "slip", [{"reference_yaers": [1, 2]}, {"halve_target": "maybe"}, {"data": {"fle": "a"}}]
)
def test_a_slip_is_found(slip):
    stock = {"name": "A", "data": "a.csv", "reference_rule": 1}
    assert not faults({"format": 1, "year": 2020, "tier4": {"stocks": [stock]}})
    assert faults({"format": 1, "year": 2020, "tier4": {"stocks": [stock | slip]}})


def test_init_and_next_point_to_schemas_on_disk(tmp_path, make_cycle, monkeypatch):
    project = api.init(tmp_path / "project", start="procedure")
    for path in project.glob("data_exchange/*/*.yml"):
        assert ("steps" if path.stem == "rule" else "procedure") in pointed_to(path)["properties"]
    cycle = tier4_cycle(make_cycle)
    monkeypatch.chdir(project)
    for folder in (project / "data_exchange/2011", tmp_path / "elsewhere"):
        assert "tier4" in pointed_to(api.next_cycle(cycle, folder).folder / "cycle.yml")["properties"]
