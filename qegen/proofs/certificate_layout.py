"""The text of a certificate of either version."""

import json
from typing import Any


def certificate_text(certificate: dict[str, Any]) -> str:
    """One line for each key, table, proof and failure: indenting would multiply the size."""

    def text(key: str, value: Any) -> str:
        if key not in ("tables", "proofs", "failures") or not value:
            return json.dumps(value)
        return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in value) + "\n  ]"

    return "{\n" + ",\n".join(f'  "{k}": {text(k, v)}' for k, v in certificate.items()) + "\n}\n"
