"""The part of a project's input that one delivery is about."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from noisemap.jobs.base_year import registered_sections
from noisemap.model.acoustics import Array
from noisemap.model.delivery import Delivery
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import RD_NEW, Model, numbers, texts
from noisemap.model.names import suggestion
from noisemap.model.notes import InputError, Notes
from noisemap.products.kind_sources import with_sources_of
from noisemap.products.sites import site_models
from noisemap.read.load import load
from noisemap.register.read.links import own_part
from noisemap.register.read.selection import only_collections
from noisemap.register.write.ids import Ids


def base_for(delivery: Delivery, kind: Kind, model: Model) -> Model:
    """The determination that is monitored or replaced: a delivery, a download or its GeoPackage."""
    assert delivery.base is not None
    if delivery.type == "determination" and not kind.has_ceilings:
        raise InputError(tr("'base' is for monitoring and for new ceilings. Remove it, or set type = \"monitoring\"."))
    base = load([delivery.base], source=kind.name)
    collections = base.layers.get("collections")
    if collections is None or base.kind != kind or "determination" not in texts(collections, "type"):
        raise InputError(
            tr("{base}: is no determination of {kind}. Correct delivery.base.", base=delivery.base.name, kind=kind.name)
        )
    collections = collections[texts(collections, "type") == "determination"]
    own = _is_of(delivery.owner, collections)
    if not own.any():
        owners = ", ".join(dict.fromkeys(" ".join(texts(collections, "owner")).split()))
        raise InputError(
            tr(
                "{base}: belongs to {owners}, not to {owner}. Only its bronhouder can deliver its monitoring result.",
                base=delivery.base.name,
                owners=owners,
                owner=delivery.owner,
            )
        )
    model.notes.extend([note for note in base.notes if note.severity == "warning"])
    model.notes.about(
        collections, ~own, "info", "other-owner", tr("Belongs to another bronhouder and is not monitored.")
    )
    base = base.with_layers(**only_collections(base.layers, collections[own]))
    if not ("receivers" in base if kind.has_ceilings else registered_sections(base)):
        fixed = tr("ceilings") if kind.has_ceilings else tr("base emissions")
        raise InputError(
            tr(
                "{base}: holds no {fixed} of {owner}. Give the whole determination.",
                base=delivery.base.name,
                fixed=fixed,
                owner=delivery.owner,
            )
        )
    return replace(base, notes=Notes())


def _is_of(owner: str, collections: pd.DataFrame) -> Array:
    return np.array([owner in owners.split() for owners in texts(collections, "owner")], dtype=bool)


def own_model(model: Model, base: Model | None, kind: Kind, delivery: Delivery) -> Model:
    """The sources of this kind alone, or one industrial site. A monitored `base` brings its reference points."""
    if not model.crs.equals(RD_NEW) and model.crs.to_epsg() != 7415:
        raise InputError(
            tr(
                "The input is in {crs}, but the register takes RD New only. Project it to EPSG:28992.",
                crs=model.crs.name,
            )
        )
    if delivery.site and kind.layer != "industry":
        raise InputError(tr("delivery.site is for industrieterreinen, not for {kind}. Remove it.", kind=kind.name))
    if "collections" in model and delivery.type == "determination":
        collections = model["collections"]
        text = tr(
            "Belongs to another bronhouder, but its objects are delivered as those of {owner}.", owner=delivery.owner
        )
        remedy = tr("Remove them from the input, unless they have changed hands.")
        model.notes.about(collections, ~_is_of(delivery.owner, collections), "warning", "other-owner", text, remedy)
    model = with_sources_of(model, kind)
    model = _one_site(model, delivery) if kind.layer == "industry" else model.with_layers(sites=None)
    if base is None or not kind.has_ceilings or delivery.type == "determination":
        return replace(model, kind=kind)
    if "receivers" in model and model["receivers"]["origin"].iloc[0] != base["receivers"]["origin"].iloc[0]:
        model.notes.add(
            "info", "layer-left-out", tr("The receivers are not used: the reference points are the base's.")
        )
    return replace(_with_points_of(base, model, kind), kind=kind)


def with_earlier_ceilings(model: Model, base: Model, kind: Kind, delivery: Delivery) -> Model:
    """The reference points with the ceilings and decisions that they have in `base`. Without any, those of `base`."""
    earlier = _with_points_of(base, model, kind)["receivers"].drop(columns="site", errors="ignore")
    if "receivers" not in model:
        return model.with_layers(receivers=earlier)
    points = model["receivers"]
    names = Ids(delivery, kind).names_for("gpp", texts(points, "id"), ~np.isnan(numbers(points, "register_version")))
    earlier = earlier.set_axis(earlier["register_id"].map(own_part))
    matched = earlier[~earlier.index.duplicated()].reindex(names).set_axis(points.index)
    text = tr("Is no reference point of the base, so its ceiling counts as new.")
    model.notes.about(points, matched["id"].isna(), "info", "new-point", text, tr("Check its id."))
    columns = [name for name in ("ceiling", "ceiling_lnight", "decisions", "by_law") if name in matched]
    return model.with_layers(receivers=points.assign(**matched[columns]))


def _one_site(model: Model, delivery: Delivery) -> Model:
    """A delivery holds exactly one site (CVGG030)."""
    if "sites" not in model:
        raise InputError(tr("A delivery of industry needs the site's boundary. Add a layer 'sites'."))
    found = {name: site for name, site, _ in site_models(model)}
    name = delivery.site or (next(iter(found)) if len(found) == 1 else "")
    if name not in found:
        raise InputError(
            tr(
                "A delivery holds one site with sources. {hint}Set delivery.site to one of: {found}.",
                hint=suggestion(name, found),
                found=", ".join(list(found)[:20]),
            )
        )
    if "receivers" not in model:
        return found[name]
    points, sites = model["receivers"], model["sites"]
    nearest = texts(sites, "id")[shapely.STRtree(sites.geometry.to_numpy()).nearest(points.geometry.to_numpy())]
    own = np.where(texts(points, "site") == "", nearest, texts(points, "site")) == name
    model.notes.about(points, ~own, "info", "other-site", tr("Belongs to another site and is left out."))
    return found[name].with_layers(receivers=points[own].reset_index(drop=True))


def _with_points_of(base: Model, model: Model, kind: Kind) -> Model:
    points = base["receivers"]
    if kind.layer == "industry" and "sites" in base:
        registered = base["sites"].iloc[
            [shapely.STRtree(base["sites"].geometry.to_numpy()).nearest(model["sites"].union_all())]
        ]
        points = points[np.isin(texts(points, "site"), ("", *registered["id"]))]
        # The site takes the register's name, which the collection links to.
        identity = {"id": registered["id"].iloc[0], "register_id": texts(registered, "register_id")[0]}
        sources = model["industry"].drop(columns="site", errors="ignore")
        model = model.with_layers(sites=model["sites"].assign(**identity), industry=sources)
    return model.with_layers(receivers=points.reset_index(drop=True))
