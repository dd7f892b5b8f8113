import gc
import importlib
import os
import pkgutil
from pathlib import Path

import pytest
from hypothesis import settings
from matplotlib.figure import Figure
from PIL import Image

import noisemap

SHARED = Path(__file__).resolve().parents[2] / "shared"

# The tests expect English, whatever the developer has chosen.
os.environ.pop("NOISEMAP_LANGUAGE", None)
# Hypothesis draws from the constants in the loaded modules, so its examples would depend on which tests ran before.
for module in pkgutil.walk_packages(noisemap.__path__, "noisemap."):
    if module.name != "noisemap.__main__":
        importlib.import_module(module.name)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# As the command does: collecting garbage among this many objects slows numba's compiler down.
gc.freeze()
gc.set_threshold(100_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Rendering takes half the time of a small job, so only the tests that are marked `pictures` get real ones."""
    with pytest.MonkeyPatch.context() as patch:
        if not item.get_closest_marker("pictures"):
            patch.setattr(Figure, "savefig", lambda figure, path, **_: Image.new("RGB", (1, 1)).save(path, "PNG"))
        return (yield)


@pytest.fixture(scope="session")
def shared():
    """The folder beside the checkout with data that may not be copied into it."""
    if not SHARED.is_dir():
        pytest.skip("the folder 'shared' with third-party data is not beside the checkout")
    return SHARED
