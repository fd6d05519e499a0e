import csv
import io
import math
import re

import pytest
from exchange.samples import MEMBERS, values

from catchadvice.exchange.writing import csv_text

FORMULAS = [
    "=1+1",
    "+1",
    "-1+2",
    "@SUM(A1)",
    "＝1+1",
    " =1",
    "\t=1",
    "a;=1",
    "a\t=1",
    "a\r=1",
    'a;"=1',
    "a,=1",
]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("text", FORMULAS)
def test_no_cell_starts_a_formula_however_a_spreadsheet_splits_the_file(text, delimiter):
    written = csv_text([{"year": 2016, text: text}], comment=text)
    cells = [cell for row in csv.reader(io.StringIO(written), delimiter=delimiter) for cell in row]
    assert cells and not [cell for cell in cells if re.match(r"\s*[-=+@＝]", cell)]


def test_numbers_stay_numbers_in_full():
    written = csv_text([{"change": -5, "share": 0.1 + 0.2, "none": None, "nan": math.nan}])
    assert written == "change,share,none,nan\n-5,0.30000000000000004,,\n"


@pytest.mark.parametrize(
    "name", ["=1+1", "#1 fleet", "Fleet # 2", 'A, "B"', "95% A&B_#1 @x $5 * <b> {{ 1+1 }}"]
)
def test_what_is_written_is_read_back(name):
    written = csv_text([{"member": name, "year": 2016, "catch": 0.5}], comment="Simulated, not real")
    assert values(written, MEMBERS) == {"year": [2016], "member": [name], "catch": [0.5]}
