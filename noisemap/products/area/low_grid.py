"""Where IVc 1.3 asks for an extra grid at 10 m: at ceilings below the standard value without a screen."""

import numpy as np
import shapely

from noisemap.methods.sources.track_pieces import without_canopy_walls
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers

# Half the greatest spacing of reference points (Bkl art. 3.32), and more than the 50 m that IVc asks for at an end.
HALF_SPACING = 60.0


def low_grid_region(model: Model, kind: Kind) -> shapely.Geometry | None:
    """A disc round each such reference point that holds the least extent that the law describes."""
    if not kind.has_ceilings or kind.layer == "industry":
        return None
    ceiling = numbers(model["receivers"], "ceiling") if "receivers" in model else np.empty(0)
    if np.isnan(ceiling).all():
        text = tr(
            "No ceilings are given, so none is taken to be below {standard_value:g} dB (the low grid of IVc 1.3).",
            standard_value=kind.standard_value,
        )
        remedy = tr("Add the reference points as receivers with a column 'ceiling', or use --extra-heights 10.")
        model.notes.add("assumption", "no-ceilings", text, remedy)
        return None

    receivers, sources = model["receivers"], model[kind.layer]
    low = receivers[ceiling < kind.standard_value]
    places = shapely.force_2d(np.asarray(low.geometry))
    nearest = sources.sindex.nearest(places, return_all=False)[1]
    links = shapely.shortest_line(places, np.asarray(sources.geometry)[nearest])
    is_open = np.ones(len(low), dtype=bool)
    if "screens" in (model := without_canopy_walls(model)):
        is_open[model["screens"].sindex.query(links, "intersects")[0]] = False
    text = tr(
        "Its ceiling is below {standard_value:g} dB and it has no screen, so it gets the low grid of IVc 1.3.",
        standard_value=kind.standard_value,
    )
    model.notes.about(low, is_open, "info", "low-grid", text)
    if not is_open.any():
        return None
    return shapely.union_all(shapely.buffer(places[is_open], shapely.length(links[is_open]) + HALF_SPACING))
