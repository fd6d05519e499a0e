"""The methods. Outside `methods/`, only this file names one."""

from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.core.method import Method

METHODS = {
    method.name: method
    for method in (
        Method("ctp", "Cape Town Procedure"),
        Method("procedure", "Declared rule"),
        Method("metarules", "Meta-rules review", uses=("ctp", "procedure")),
        Method("cpue", "CPUE index", feeds=True),
        Method("tier4", "Tier 4 assessment"),
        Method("ages", "Proportions at age", feeds=True),
        Method("exploratory", "Exploratory fishery"),
        Method("conditioning", "Operating model conditioning", builds_on=("ctp",)),
        Method("mse", "Management procedure testing", builds_on=("ctp", "procedure")),
    )
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(Problem(f"There is no paper named `{name}`.", suggest(name, METHODS)))
    return METHODS[name]
