"""The command line: arguments and messages only."""

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from noisemap.cli.commands import group


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    # Nothing here multiplies large matrices, and idle BLAS threads spin on the cores that the kernels need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows cannot encode every name in the input.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    group.main(arguments, prog_name="noisemap")
