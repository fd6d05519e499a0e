"""The JSON Schema of audit.json. `python -m catchadvice.audit.schema` prints it."""

import sys
from typing import Any

from catchadvice.core.hashing import json_bytes
from catchadvice.exchange.records.model import FORMAT, Record


def schema() -> dict[str, Any]:
    made = Record.model_json_schema(mode="serialization")
    del made["properties"]["seal"]["default"]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **made,
        "title": f"catchadvice audit record, format {FORMAT}",
        "required": list(made["properties"]),
    }


if __name__ == "__main__":
    sys.stdout.buffer.write(json_bytes(schema()))
