"""Where set-up puts things on this computer, and what it records of them."""

import os
import sys
from pathlib import Path

ADD_IN_NAME, STARTER_NAME = "Statuary.xlam", "Statuary starter.xlsm"
# Keys of the settings file.
ADD_IN, STARTER, STARTER_DIGEST = "STATUARY_ADD_IN", "STATUARY_STARTER", "STATUARY_STARTER_DIGEST"

NOT_WINDOWS = (
    "Worksheet functions run only in Excel for Windows, and this computer does not run Windows. "
    "`statuary excel workbook` writes a calculator that opens anywhere."
)


def is_windows() -> bool:
    return sys.platform == "win32"


def startup_folder() -> Path:
    """Excel opens what is here each time that it starts, and by default trusts it."""
    roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    return Path(roaming, "Microsoft", "Excel", "XLSTART")
