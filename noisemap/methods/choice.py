"""Which calculation serves which layer of sources."""

from importlib import import_module

from noisemap.methods.calculation import Calculation
from noisemap.methods.idle_columns import note_idle_columns
from noisemap.model.accounts import refuse_large_losses
from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.model.notes import InputError
from noisemap.model.propagation import Propagation
from noisemap.scene.land import Land

# Imported on demand, so that a run loads only the kernels that it needs.
_MODULES = {
    ("omgevingswet", "roads"): "road",
    ("omgevingswet", "rails"): "rail",
    ("omgevingswet", "industry"): "industry",
    ("omgevingswet", "wind_turbines"): "industry",
    ("rmg2012", "roads"): "road",
    ("cnossos", "roads"): "cnossos",
    ("cnossos", "rails"): "cnossos",
    ("cnossos", "industry"): "cnossos",
}


def prepare(layer: str, model: Model, land: Land, propagation: Propagation) -> Calculation:
    """The calculation for one layer of sources. What it assumes or cannot use is added to `model.notes`."""
    if (propagation.method, layer) not in _MODULES:
        raise InputError(
            tr(
                "The method {method} has no rules for {layer}. Leave that layer out.",
                method=propagation.method,
                layer=layer,
            )
        )
    module = import_module(f"noisemap.methods.{_MODULES[propagation.method, layer]}.calculation")
    calculation: Calculation = module.prepare(layer, model, land, propagation)
    note_idle_columns(model, propagation.method)
    # Only now is it known which roofs lie under the terrain.
    refuse_large_losses(model)
    return calculation
