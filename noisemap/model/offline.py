"""No file makes GDAL open a connection.

GDAL follows links in what it reads: a CRS, a schema, an overview. It has no switch for that, but it makes every request
through its proxy, and curl refuses a proxy of an unknown kind before it looks anything up.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pyogrio

NO_SUCH_PROXY = "offline://noisemap.invalid"
PROXIES = ("GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY")
# curl goes round the proxy for the hosts in these.
EXCEPTIONS = ("no_proxy", "NO_PROXY")

_lock, _readers, _restore = threading.Lock(), 0, ExitStack()


@contextmanager
def offline() -> Iterator[None]:
    """The settings hold for the whole process, and are put back when its last reader is done."""
    global _readers
    with _lock:
        if not _readers:
            _cut_off()
        _readers += 1
    try:
        yield
    finally:
        with _lock:
            _readers -= 1
            if not _readers:
                _restore.close()


def _cut_off() -> None:
    # An option that equals the environment's comes from there, and must not be fixed when it is put back.
    options = {name: pyogrio.get_gdal_config_option(name) for name in PROXIES}
    own = {name: None if value == os.environ.get(name) else value for name, value in options.items()}
    _restore.callback(pyogrio.set_gdal_config_options, own)
    pyogrio.set_gdal_config_options(dict.fromkeys(PROXIES, NO_SUCH_PROXY))
    _restore.callback(os.environ.update, {name: os.environ.pop(name) for name in EXCEPTIONS if name in os.environ})
