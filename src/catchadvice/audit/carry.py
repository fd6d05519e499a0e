"""Lets a render of some papers or formats keep the others, where they would come out unchanged."""

import shutil
from dataclasses import replace
from pathlib import Path

from catchadvice.audit.environment import is_this_environment
from catchadvice.audit.publish import earlier_render
from catchadvice.audit.record import Render
from catchadvice.core.registry import METHODS
from catchadvice.exchange.rendered import RECORD_FILE
from catchadvice.papers.identity import Page


def with_unchanged(stage: Path, made: Render) -> Render:
    """Copies those papers to `stage`, and adds their results and pages."""
    record, sound = earlier_render(made.out)
    if not record or RECORD_FILE not in sound or not is_this_environment(record.environment):
        return made
    results, pages, notebooks = dict(made.results), dict(made.pages), {}
    for name, entry in record.pages.items():
        files = [path for path, kept in record.files.items() if kept.paper == name]
        if not sound >= set(files):
            continue
        page = Page.model_validate_json((made.out / entry.text).read_bytes())
        unchanged = replace(made, pages={name: page}).made_from(name) == entry.made_from
        if not unchanged or pages.setdefault(name, page).identifier != page.identifier:
            continue
        if name in record.papers and name not in results:
            saved = (made.out / record.papers[name].result).read_bytes()
            results[name] = METHODS[name].running.RESULT.model_validate_json(saved)
        if name in record.notebooks and name not in made.pages:
            notebooks[name] = record.notebooks[name]
        for path in files:
            if "/" not in path and not (stage / path).exists():
                shutil.copyfile(made.out / path, stage / path)
    results = {name: results[name] for name in METHODS if name in results}
    return replace(made, results=results, pages=pages, notebooks=notebooks)
