"""A procedure that is a Python function. It runs from the bytes that the cycle's record holds."""

import ast
import sys
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, redirect_stdout
from functools import partial
from types import ModuleType
from typing import Any

from pydantic import Field

from catchadvice.core.arrays import Floats
from catchadvice.core.errors import InputError, Problem, suggest
from catchadvice.methods.mse.reading.own import OwnProcedure
from catchadvice.models.procedure.evidence import Evidence
from catchadvice.models.procedure.simulated import Rule

_MODULE = "catchadvice_own_procedure"


class OwnFunction(OwnProcedure):
    file: str
    source: bytes = Field(repr=False)
    function: str

    def surroundings(self) -> AbstractContextManager[None]:
        from catchadvice.methods.mse.reading.imports import fresh_imports

        return fresh_imports()

    def prepare(self) -> Rule:
        # Dataclasses in the user's file look their module up by name.
        module = sys.modules[_MODULE] = ModuleType(_MODULE)
        try:
            with redirect_stdout(sys.stderr):
                exec(compile(self.source, self.file, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise InputError(Problem(f"Loading it {self._raised(error)}", "Mend it.", self.file)) from None
        if not callable(function := getattr(module, self.function, None)):
            functions = [name for name, value in vars(module).items() if callable(value)]
            remedy = suggest(self.function, functions) if functions else "Define it."
            raise InputError(Problem(f"It has no function `{self.function}`.", remedy, self.file))
        return partial(self._decide, function)

    def _decide(self, function: Callable[..., Any], evidence: Evidence) -> float | Floats:
        data = self.data(evidence)
        try:
            # Standard output may be carrying a result as JSON.
            with redirect_stdout(sys.stderr):
                answer = function(data, **self.parameters)
        except (Exception, SystemExit) as error:
            remedy = "Mend it, or return None where a fit fails."
            raise self.failure(evidence, self._raised(error), remedy, self.file) from None
        return self.checked(answer, evidence)

    def _raised(self, error: BaseException) -> str:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self.file
        ]
        place = f" at line {lines[-1]}" if lines else ""
        return f"raised {type(error).__name__}{place}: {str(error).rstrip('.'):.300}."


def check_source(procedure: OwnFunction) -> None:
    """Parses the file without running it."""
    try:
        ast.parse(procedure.source, procedure.file)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        message = f"It is not valid Python: {getattr(error, 'msg', error)}."
        raise InputError(
            Problem(message, "Mend it.", procedure.file, getattr(error, "lineno", None))
        ) from None
