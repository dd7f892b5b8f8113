"""The command line: arguments and messages only."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from itertools import takewhile
from typing import NoReturn

from noisemap.cli.commands import group
from noisemap.cli.usage import language_of
from noisemap.model.language import speaking


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    # Nothing here multiplies large matrices, and idle BLAS threads spin on the cores that the kernels need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries make a great many lasting objects. Searching those for cycles slows the start and the exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows cannot encode every name in the input.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    with speaking(language_of(words)):
        if "--json" in takewhile("--".__ne__, words):
            from noisemap.cli.stream import streaming

            words.remove("--json")
            with streaming():
                group.main(words, prog_name="noisemap")
        group.main(arguments, prog_name="noisemap")
