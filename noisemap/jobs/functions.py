"""The public function behind each command."""

from collections.abc import Callable
from typing import Any

import noisemap

# `map` is a built-in of Python, and `emission` says too little there.
_RENAMED = {"map": "noise_map", "emission": "base_emission"}


def function_of(command: str) -> Callable[..., Any]:
    return getattr(noisemap, _RENAMED.get(command, command.replace("-", "_")))
