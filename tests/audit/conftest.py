import sys

import pytest
from audited import publish, tier4_cycle

from catchadvice.cli import main


@pytest.fixture
def recorded(make_cycle, tmp_path):
    """A Tier 4 render with a previous cycle and authors' text. Its RBC is 200 × (1.25 − 5/12) / (7/12) t."""
    tier4_cycle(make_cycle, "2009", 2009)
    extras = {"top": {"previous": "../2009"}, "files": {"tier4-discussion.md": "Our view."}}
    return publish(tier4_cycle(make_cycle, "2010", cpue={2009: 2}, **extras), tmp_path / "out")


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs the command line in this process, and gives its status and all that it printed."""

    def call(*arguments):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["catchadvice", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return call
