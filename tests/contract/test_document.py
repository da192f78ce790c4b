import json

from tests.contract.document import KEPT, current_document


def differences(kept, current, pointer=""):
    if isinstance(kept, dict) and isinstance(current, dict):
        for name in kept | current:
            yield from differences(kept.get(name, ...), current.get(name, ...), f"{pointer}/{name}")
    elif kept != current:
        yield pointer


def test_the_api_has_not_changed_unnoticed():
    changed = list(differences(json.loads(KEPT.read_text("utf-8")), current_document()))
    assert not changed, "if this is meant, run: python -m tests.contract.document"
