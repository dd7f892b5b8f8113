"""Our levels against the ceilings of an IMGeluid file with one industrial site, and the time per point.

Usage: python benchmarks/industry.py SITE.gml
"""

import math
import sys
import time

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import decibels, lden
from noisemap.model.propagation import Propagation
from noisemap.products.sites import site_models
from noisemap.read.load import load


def main(path: str) -> None:
    model = load([path])
    (site,) = site_models(model)
    receivers = model["receivers"]
    for name, ground in (("hard", 0.0), ("soft", 1.0)):
        with Engine(site.model, Propagation(ground, math.inf, purpose="reference-points"), threads=1) as engine:
            points = engine.receivers(receivers)
            engine.energies(points[:1])
            start = time.process_time()
            energies = engine.energies(points)["industry"]
            seconds = time.process_time() - start
        day, night = lden(energies) - receivers["ceiling"], decibels(energies[:, 2]) - receivers["ceiling_lnight"]
        print(
            f"{name} ground: Lden {day.mean():+.2f} ± {day.std():.2f} dB ({day.min():+.2f} to {day.max():+.2f}), "
            f"Lnight {night.mean():+.2f} ± {night.std():.2f} dB, {1000 * seconds / len(points):.1f} ms per point"
        )


if __name__ == "__main__":
    main(sys.argv[1])
