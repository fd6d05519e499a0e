import pytest

from catchadvice import api
from catchadvice.core.registry import METHODS
from catchadvice.jobs.init import starters
from catchadvice.methods.procedure.rule import BUILT_IN


def start(folder, name):
    return next(api.init(folder, start=name).glob("data_exchange/*"))


def test_every_method_and_rule_has_a_starter():
    assert set(starters()) == {*METHODS, *BUILT_IN}


@pytest.mark.parametrize("name", starters())
def test_a_blank_project_lacks_only_values(tmp_path, name):
    problems = [str(problem) for problem in api.check(start(tmp_path, name)).problems]
    assert problems and not any("Unknown key" in each or "is missing" in each for each in problems)


def test_a_filled_project_gives_advice_and_holds_one_paper(tmp_path):
    cycle = start(tmp_path, "iccat_swordfish")
    with (cycle / "index.csv").open("a") as index:
        index.writelines(f"{year},1\n" for year in range(2017, int(cycle.name)))
    assert api.run("procedure", cycle).advice == pytest.approx(12600 * 0.756222283813747)
    assert [path.name for path in tmp_path.glob("reports/*.qmd")] == ["procedure.qmd"]
    with pytest.raises(api.InputError, match="already holds"):
        start(tmp_path, "tier4")


def test_an_unknown_name_makes_nothing(tmp_path):
    with pytest.raises(api.InputError, match="nearest known name is `ices_chr`"):
        start(tmp_path / "new", "ices-chr")
    assert not (tmp_path / "new").exists()
