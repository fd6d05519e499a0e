"""The split of one paper's change in advice."""

from importlib import import_module
from pathlib import Path

from catchadvice import advice, cache
from catchadvice.audit.changes.model import Explanation
from catchadvice.errors import CatchAdviceError, InputError
from catchadvice.exchange.cycle import Cycle

EXPLAINED = ("ctp", "tier4")


def explain(name: str, before: object, after: object) -> Explanation:
    """From the checked inputs of two cycles."""
    explanation: Explanation = import_module(f"catchadvice.audit.changes.{name}").explain(before, after)
    return explanation


def _reason(error: CatchAdviceError) -> str:
    """Without the file's path, which belongs to one machine."""
    return error.problems[0].message if isinstance(error, InputError) else str(error)


def _since_previous(name: str, cycle: Cycle, previous: Cycle) -> Explanation:
    if name not in previous.sections:
        return Explanation(notes=("The previous cycle gave no such advice.",))
    try:
        return explain(name, advice.load_inputs(name, previous), advice.load_inputs(name, cycle))
    except CatchAdviceError as error:
        # This cycle's advice stands without the comparison.
        return Explanation(notes=(f"The previous cycle's advice could not be rerun. {_reason(error)}",))


def _cache_key(name: str, cycle: Cycle) -> str:
    return f"changes {name} {cycle.fingerprint(name)}"


def since_previous(name: str, cycle: Cycle, *, cached: bool = True) -> Explanation | None:
    """None unless the paper gives advice in tonnes and the cycle names its previous one."""
    if name not in EXPLAINED or cycle.previous is None:
        return None
    if not cached:
        return _since_previous(name, cycle, cycle.previous)
    key = _cache_key(name, cycle)
    if (explanation := cache.fetch(key, Explanation)) is None:
        explanation = _since_previous(name, cycle, cycle.previous)
        cache.keep(key, explanation)
    return explanation


def remember_changes(name: str, cycle: Cycle, cache_folder: Path) -> None:
    """For a notebook that runs with a cache of its own."""
    if explanation := since_previous(name, cycle):
        cache.keep(_cache_key(name, cycle), explanation, cache_folder)
