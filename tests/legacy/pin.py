"""Keeps what a release writes, so that later releases are tested against it.

Run it once, with the Python of a real install of that release: `python tests/legacy/pin.py COMMIT`.
The archives are never written again.
"""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE))

from surface import functions_and_flags, result_keys  # noqa: E402

CYCLE = """format: 1
year: 2010
meeting: Example assessment group
date: 2010-09-01
authors: [{name: First Author, affiliation: Example Institute}]
tier4:
  paper_number: EXAMPLE/10/01
  stocks:
    - {name: Flathead, data: stock.csv, reference_years: [1986, 1995], previous_rbc: 190}
simulated: [stock.csv]
confidential: [stock.csv]
"""


def run(*arguments, cwd):
    subprocess.run([sys.executable, "-m", "catchadvice", *arguments], cwd=cwd, check=True)


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text, (path, old)
    path.write_text(text.replace(old, new, 1), "utf-8")


def archive(folder, name):
    with zipfile.ZipFile(HERE / name, "x", zipfile.ZIP_LZMA) as packed:
        for path in sorted(folder.rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                packed.write(path, path.relative_to(folder).as_posix())


def _row(year):
    return f"{year},{200 + 13 * (year * 7 % 5)},{1 + 0.031 * (year * 5 % 7) - 0.006 * (year - 1986):.3f}\n"


def chain(folder):
    """Two signed years. The second has a public copy and a revision."""
    first, key = folder / "2010", folder.parent / "key"
    first.mkdir(parents=True)
    (first / "cycle.yml").write_text(CYCLE)
    (first / "stock.csv").write_text("year,catch,cpue\n" + "".join(map(_row, range(1986, 2010))))
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", "", "-f", key], check=True)
    (folder / "signers").write_text(f"author@example.org {key.with_suffix('.pub').read_text()}")
    signed = ("--key", str(key), "--anyway")
    run("finalise", "2010", *signed, cwd=folder)
    run("next", "2010", "2011", cwd=folder)
    edit(folder / "2011/cycle.yml", "year: 2011\n", "year: 2011\ndate: 2011-09-01\n")
    edit(folder / "2011/stock.csv", _row(2009), _row(2009) + _row(2010))
    run("draft", "tier4", "2011", cwd=folder)
    run("finalise", "2011", *signed, "--to", "html", cwd=folder)
    edit(folder / "2011/stock.csv", _row(2010), "2010,231,0.871\n")
    run("finalise", "2011", *signed, "--to", "html", cwd=folder)
    run("finalise", "2011", *signed, "--to", "html", "--public", cwd=folder)


def project(folder):
    """With an edited block of wording, an edited design and an expanded manuscript."""
    run("init", str(folder), cwd=folder.parent)
    edit(
        folder / "templates/methods/tier4/wording.md.j2",
        "{% block rule %}\n",
        "{% block rule %}\nOur own opening.\n",
    )
    edit(folder / "templates/typst/design.typ", 'rgb("#14466b")', 'rgb("#7a1f5c")')
    edit(folder / "templates/html/paper.css", "#14466b", "#7a1f5c")
    run("draft", "tier4", "data_exchange/example", cwd=folder)
    run("draft", "tier4", "data_exchange/example", "--expand", "summary", cwd=folder)
    edit(folder / "data_exchange/example/tier4.qmd", "sets each RBC against", "compares each RBC with")


def main(commit):
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch)
        project(top / "project")
        archive(top / "project", f"project-{commit}.zip")
        chain(top / "chain")
        archive(top / "chain", f"chain-{commit}.zip")
        os.chdir(top / "project")
        example = ("ctp", "metarules", "tier4", "ages", "exploratory", "conditioning", "mse")
        results = {name: result_keys(name, "data_exchange/example") for name in example}
        results["procedure"] = result_keys("procedure", "data_exchange/declared-rule")
        listing = json.dumps({"public": functions_and_flags(), "results": results}, indent=1)
        (HERE / f"surface-{commit}.json").write_text(listing + "\n", "utf-8")
        for cycle in ("example", "declared-rule"):
            run("render", f"data_exchange/{cycle}", "--to", "html", cwd=top / "project")
        archive(top / "project/_output", f"rendered-{commit}.zip")


if __name__ == "__main__":
    main(sys.argv[1])
