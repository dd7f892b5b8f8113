"""Made-up measurements of each kind, to try a command on and to fill in."""

from pathlib import Path

import numpy as np
import pandas as pd

from noisemap.model.acoustics import BANDS, Array, decibels, energy
from noisemap.model.industry_layers import INDUSTRY_BANDS

SHAPE = np.array([-45, -36, -28, -19, -11, -3, -8, -17, -27.0])


def example_table(kind: str) -> pd.DataFrame:
    """Long series are generated, and the others lie in `examples`."""
    if kind in _GENERATED:
        return _GENERATED[kind](np.random.default_rng(1)).round(1)
    return pd.read_csv(Path(__file__).parent / "examples" / f"{kind}.csv")


def _spectra(total: Array, bands: tuple[int, ...]) -> dict[str, Array]:
    shape = SHAPE[-len(bands) :] - decibels(energy(SHAPE).sum())
    return {f"lp_{band}": total + part for band, part in zip(bands, shape, strict=True)}


def _with_facts(rows: pd.DataFrame, **facts: object) -> pd.DataFrame:
    return rows.join(pd.DataFrame([facts]))


def _hours(random: np.random.Generator) -> pd.DataFrame:
    time = pd.date_range("2025-04-07 07:00", periods=24 * 70, freq="h")
    level = np.select([time.hour < 7, time.hour < 19, time.hour < 23], [57, 65, 62], 57) + random.normal(
        0, 1.2, len(time)
    )
    wind = random.weibull(2, len(time)) * 5.5
    columns = {
        "time": time.strftime("%Y-%m-%d %H:%M"),
        "lp": level,
        "background": level - random.uniform(8, 15, len(time)),
    }
    columns |= {
        "wind": wind,
        "wind_direction": random.normal(220, 85, len(time)).round(-1) % 360,
        "wind_microphone": 0.8 * wind,
    }
    columns |= {"rain": 2.0 * (random.random(len(time)) < 0.04), "temperature": random.normal(12, 4, len(time))}
    rows = pd.DataFrame(columns | {"humidity": random.integers(60, 99, len(time)), "disturbed": "no"})
    place = {"distance": 40, "microphone_height": 5, "surface_height": 0, "x": 155_000, "y": 463_040}
    return _with_facts(
        rows, source="road", bearing=180, meter_class=1, pass_by_level=68, free_field="yes", drift=0.2, **place
    )


def _pass_bys(random: np.random.Generator) -> pd.DataFrame:
    parts = []
    for vehicle, count, speed, level in (("light", 100, 80, 73.5), ("heavy", 50, 70, 81.5)):
        speeds = random.normal(speed, 0.12 * speed, 5 * count).round()
        levels = level + 31 * np.log10(speeds / speed) + random.normal(0, 1.1, len(speeds))
        columns = {
            "site": np.repeat(list("ABCDE"), count),
            "date": f"{pd.Timestamp.now().year - 1}-05-14",
            "age": 0,
            "vehicle": vehicle,
        }
        parts.append(
            pd.DataFrame(columns | {"speed": speeds, "temperature": 17, "lamax": levels, **_spectra(levels, BANDS)})
        )
    return _with_facts(pd.concat(parts, ignore_index=True), name="quiet-asphalt", standard_type="16", life=10)


def _minutes(random: np.random.Generator) -> pd.DataFrame:
    hub, quiet = np.linspace(2.6, 11.4, 45), np.linspace(1.5, 8, 12)
    level = 38 + 3 * hub - 0.13 * hub**2 + random.normal(0, 0.3, len(hub))
    running = pd.DataFrame({"stopped": "no", "hub_wind": hub, "wind": 0.65 * hub, **_spectra(level, INDUSTRY_BANDS)})
    stopped = pd.DataFrame({"stopped": "yes", "wind": quiet, **_spectra(31 + 1.5 * quiet, INDUSTRY_BANDS)})
    rows = pd.concat([running, stopped], ignore_index=True)
    rows.insert(0, "id", "type-a")
    facts = {"distance": 190, "cut_in": 3, "rated": 12, "cut_out": 25, "temperature": 12, "pressure": 101.5}
    return _with_facts(rows, method="turbine", **facts, stall="no", seconds=60, dry="yes", drift=0.1)


_GENERATED = {"lden": _hours, "surface": _pass_bys, "turbine": _minutes}
