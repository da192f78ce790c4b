"""Runs `duequote` on a clock that another process sets, so that months pass in minutes.

    python clocked.py CLOCK_FILE serve

The file holds POSIX seconds as one double. This serves any release in the working directory.
"""

import os
import struct
import sys
from datetime import UTC, datetime
from pathlib import Path

if __name__ == "__main__":
    sys.path[0] = str(Path.cwd())
    import app.database

    clock = os.open(sys.argv.pop(1), os.O_RDONLY)

    def now() -> datetime:
        (seconds,) = struct.unpack("d", os.pread(clock, 8, 0))
        return datetime.fromtimestamp(seconds, UTC)

    app.database.now = now
    from app.cli import main

    main()
