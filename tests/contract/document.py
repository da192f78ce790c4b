"""`python -m tests.contract.document` writes docs/openapi.json anew."""

import json

from app.main import create_app
from app.runtime import Runtime
from app.settings import Settings
from tests.support.nodes import ROOT

KEPT = ROOT / "docs/openapi.json"


def current_document():
    app = create_app(Runtime(Settings(database_url="sqlite:///never-opened.db")))
    return json.loads(json.dumps(app.openapi()))


if __name__ == "__main__":
    KEPT.write_text(json.dumps(current_document(), indent=1, ensure_ascii=False) + "\n", "utf-8")
