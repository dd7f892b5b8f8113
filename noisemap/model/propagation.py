"""The rules of propagation that one calculation follows, with every default filled in."""

from dataclasses import dataclass
from typing import Literal

from noisemap.model.kinds import Kind


@dataclass(frozen=True)
class Propagation:
    """`purpose` selects the changes that bijlage IVc (attention areas) and IVg (reference points) make."""

    ground: float  # the absorption outside the ground polygons
    reach: float  # metres in plan; may be infinite
    reflections: int = 1
    max_error: float = 0.1  # the dB that skipping weak paths may cost a receiver's total
    estimate: bool = False  # sample the weak paths, in place of skipping them within max_error
    terrain_tolerance: float = 0.2
    method: Literal["omgevingswet", "cnossos", "rmg2012"] = "omgevingswet"
    purpose: Literal["levels", "attention-area", "reference-points"] = "levels"
    kind: Kind | None = None
    temperature: float | None = None  # the annual mean in °C, for CNOSSOS
    facade_angle: int = 180  # the degrees in which a facade point hears roads and railways; CNOSSOS has 360
