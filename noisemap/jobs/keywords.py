"""The keywords of the public functions. None stands for not given.

Written by tools/keywords.py from `model/settings.py` and `model/layers.py`: change those and run `make generated`.
"""

from collections.abc import Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

import pandas as pd

Location: TypeAlias = str | PathLike[str]
Layer: TypeAlias = Location | pd.DataFrame | None


class Layers(TypedDict, total=False):
    """Each replaces that layer of the inputs."""

    terrain: Location | None
    """A GeoTIFF with the level of the ground."""
    surface_model: Location | None
    """A GeoTIFF with roofs and trees, which gives buildings without a height theirs."""
    nap: str | Sequence[str] | None
    """The layers whose heights are in NAP, not above the ground."""
    roads: Layer
    """Lines; see docs/reference/columns.md#roads."""
    wegen: Layer
    """Dutch for `roads`."""
    junctions: Layer
    """Points; see docs/reference/columns.md#junctions."""
    kruispunten: Layer
    """Dutch for `junctions`."""
    optrektoeslagen: Layer
    """Dutch for `junctions`."""
    screens: Layer
    """Lines; see docs/reference/columns.md#screens."""
    schermen: Layer
    """Dutch for `screens`."""
    geluidschermen: Layer
    """Dutch for `screens`."""
    diffractors: Layer
    """Lines; see docs/reference/columns.md#diffractors."""
    diffractoren: Layer
    """Dutch for `diffractors`."""
    buildings: Layer
    """Polygons; see docs/reference/columns.md#buildings."""
    gebouwen: Layer
    """Dutch for `buildings`."""
    panden: Layer
    """Dutch for `buildings`."""
    ground: Layer
    """Polygons; see docs/reference/columns.md#ground."""
    bodem: Layer
    """Dutch for `ground`."""
    bodemvlakken: Layer
    """Dutch for `ground`."""
    bodemgebieden: Layer
    """Dutch for `ground`."""
    height_lines: Layer
    """Lines or points; see docs/reference/columns.md#height_lines."""
    hoogtelijnen: Layer
    """Dutch for `height_lines`."""
    receivers: Layer
    """Points; see docs/reference/columns.md#receivers."""
    ontvangers: Layer
    """Dutch for `receivers`."""
    waarneempunten: Layer
    """Dutch for `receivers`."""
    toetspunten: Layer
    """Dutch for `receivers`."""
    referentiepunten: Layer
    """Dutch for `receivers`."""
    geluidreferentiepunten: Layer
    """Dutch for `receivers`."""
    declared_areas: Layer
    """Polygons; see docs/reference/columns.md#declared_areas."""
    aangewezen_gebieden: Layer
    """Dutch for `declared_areas`."""
    boundary: Layer
    """Polygons; see docs/reference/columns.md#boundary."""
    grens: Layer
    """Dutch for `boundary`."""
    rekengebied: Layer
    """Dutch for `boundary`."""
    rails: Layer
    """Lines; see docs/reference/columns.md#rails."""
    sporen: Layer
    """Dutch for `rails`."""
    spoorwegen: Layer
    """Dutch for `rails`."""
    spoordelen: Layer
    """Dutch for `rails`."""
    trains: Layer
    """A table without geometry; see docs/reference/columns.md#trains."""
    treinen: Layer
    """Dutch for `trains`."""
    treinintensiteiten: Layer
    """Dutch for `trains`."""
    roughness_spectra: Layer
    """A table without geometry; see docs/reference/columns.md#roughness_spectra."""
    ruwheidsspectra: Layer
    """Dutch for `roughness_spectra`."""
    bridges: Layer
    """Polygons; see docs/reference/columns.md#bridges."""
    bruggen: Layer
    """Dutch for `bridges`."""
    spoorbruggen: Layer
    """Dutch for `bridges`."""
    bridge_surcharges: Layer
    """A table without geometry; see docs/reference/columns.md#bridge_surcharges."""
    brugtoeslagen: Layer
    """Dutch for `bridge_surcharges`."""
    tunnels: Layer
    """Polygons; see docs/reference/columns.md#tunnels."""
    spoortunnels: Layer
    """Dutch for `tunnels`."""
    troughs: Layer
    """Polygons; see docs/reference/columns.md#troughs."""
    tunnelbakken: Layer
    """Dutch for `troughs`."""
    canopies: Layer
    """Polygons; see docs/reference/columns.md#canopies."""
    overkappingen: Layer
    """Dutch for `canopies`."""
    industry: Layer
    """Points or lines or polygons; see docs/reference/columns.md#industry."""
    industrie: Layer
    """Dutch for `industry`."""
    industriebronnen: Layer
    """Dutch for `industry`."""
    source_outlines: Layer
    """Lines or polygons; see docs/reference/columns.md#source_outlines."""
    brongeometrieen: Layer
    """Dutch for `source_outlines`."""
    operating_states: Layer
    """A table without geometry; see docs/reference/columns.md#operating_states."""
    bedrijfstoestanden: Layer
    """Dutch for `operating_states`."""
    sites: Layer
    """Polygons; see docs/reference/columns.md#sites."""
    terreinen: Layer
    """Dutch for `sites`."""
    industrieterreinen: Layer
    """Dutch for `sites`."""
    vegetation: Layer
    """Polygons; see docs/reference/columns.md#vegetation."""
    vegetatie: Layer
    """Dutch for `vegetation`."""
    vegetatiegebieden: Layer
    """Dutch for `vegetation`."""
    installations: Layer
    """Polygons; see docs/reference/columns.md#installations."""
    installaties: Layer
    """Dutch for `installations`."""
    procesinstallatiegebieden: Layer
    """Dutch for `installations`."""
    housing: Layer
    """Polygons; see docs/reference/columns.md#housing."""
    woonwijken: Layer
    """Dutch for `housing`."""
    woongebieden: Layer
    """Dutch for `housing`."""
    wind_turbines: Layer
    """Points; see docs/reference/columns.md#wind_turbines."""
    windturbines: Layer
    """Dutch for `wind_turbines`."""
    windmolens: Layer
    """Dutch for `wind_turbines`."""
    power_curves: Layer
    """A table without geometry; see docs/reference/columns.md#power_curves."""
    vermogenscurves: Layer
    """Dutch for `power_curves`."""
    wind_distributions: Layer
    """A table without geometry; see docs/reference/columns.md#wind_distributions."""
    windverdelingen: Layer
    """Dutch for `wind_distributions`."""
    crossings: Layer
    """Points; see docs/reference/columns.md#crossings."""
    kruisingen: Layer
    """Dutch for `crossings`."""
    wheel_roughness: Layer
    """A table without geometry; see docs/reference/columns.md#wheel_roughness."""
    wielruwheid: Layer
    """Dutch for `wheel_roughness`."""
    attention_areas: Layer
    """Polygons; see docs/reference/columns.md#attention_areas."""
    aandachtsgebieden: Layer
    """Dutch for `attention_areas`."""
    collections: Layer
    """A table without geometry; see docs/reference/columns.md#collections."""
    geluidgegevenscollecties: Layer
    """Dutch for `collections`."""
    plan: Layer
    """Polygons; see docs/reference/columns.md#plan."""
    bouwplan: Layer
    """Dutch for `plan`."""
    clusters: Layer
    """Polygons; see docs/reference/columns.md#clusters."""
    geluidgevoelige_clusters: Layer
    """Dutch for `clusters`."""
    measures: Layer
    """Lines or polygons; see docs/reference/columns.md#measures."""
    maatregelen: Layer
    """Dutch for `measures`."""
    screen_lines: Layer
    """Lines; see docs/reference/columns.md#screen_lines."""
    schermlijnen: Layer
    """Dutch for `screen_lines`."""
    points_table: Layer
    """A table without geometry; see docs/reference/columns.md#points_table."""
    puntentabel: Layer
    """Dutch for `points_table`."""


class _Source(TypedDict, total=False):
    source: str | None
    """The kind of source (geluidbronsoort): gemeentewegen, waterschapswegen, provinciale-wegen, rijkswegen,
    hoofdspoorwegen, lokale-spoorwegen-bge, lokale-spoorwegen-gpp, industrieterreinen. An IMGeluid file brings its
    own."""
    language: Literal["en", "nl"] | None
    """The language of messages, pictures and reports. Default: 'en'."""


class _Method(TypedDict, total=False):
    method: Literal["omgevingswet", "cnossos", "rmg2012"] | None
    """omgevingswet; cnossos for EU noise maps; or rmg2012 for roads by the former law. Default: 'omgevingswet'."""


class _ExtraDeduction(TypedDict, total=False):
    extra_deduction: bool | None
    """With --method rmg2012: art. 3.4 deducts 3 dB at 56 dB and 4 dB at 57 dB from 70 km/h on. Default: False."""
    temperature: float | None
    """The annual mean air temperature, for road emission by --method cnossos."""


class _DefaultGround(TypedDict, total=False):
    default_ground: float | None
    """Absorption outside the ground polygons: 0 hard, 1 soft. Default: 0."""
    max_distance: float | None
    """Leave out sources farther away than this. The default depends on the source; a run states it."""
    reflections: int | None
    """The most reflections on one path. Default: 1."""


class _MaxError(TypedDict, total=False):
    max_error: float | None
    """What skipping weak paths may cost a level, by a proven bound; 0 skips none. No bound with --method cnossos: there
    roads and railways are divided by a fan of rays, with a measured error of up to about 0.6 dB. Below 0.1 that fan is
    five times finer and slower. Default: 0.1."""


class _Estimate(TypedDict, total=False):
    estimate: bool | None
    """Compute the strong paths of roads and railways and a sample of the weak ones: many times faster, and within 0.1
    dB at 95% of the points. Default: on for a map, unless --max-error is given."""


class _TerrainTolerance(TypedDict, total=False):
    terrain_tolerance: float | None
    """How far the simplified terrain may differ from the raster. Default: 0.2."""
    facade_angle: Literal[180, 360] | None
    """The degrees in which a facade point hears roads and railways. Default: 180, and 360 with --method cnossos."""


class _Threads(TypedDict, total=False):
    threads: int | None
    """Default: one for each core."""
    scheduler: str | None
    """Compute on this Dask cluster."""


class _ExtraHeights(TypedDict, total=False):
    extra_heights: Sequence[float] | None
    """Grids at these heights too, besides those that the law prescribes."""
    contour_only: bool | None
    """Compute the grid only where the contour can be: the same area, sooner. Default: False."""


class _PerBoundary(TypedDict, total=False):
    per_boundary: bool | None
    """An area for each polygon of the boundary layer. Default: False."""


class _Cumulation(TypedDict, total=False):
    cumulation: Location | None
    """A table of coefficients for annoyance-weighted cumulation."""


class _HouseholdSize(TypedDict, total=False):
    household_size: float | None
    """Inhabitants per dwelling (CBS), for buildings that give only one of the two."""


class _Incidence(TypedDict, total=False):
    incidence: float | None
    """Cases of ischaemic heart disease per person per year, to count those due to roads."""
    per_authority: bool | None
    """Also count the exposure to each authority's sources, by their column authority or source_kind. Default: False."""
    aviation_lden: Location | None
    """A GeoTIFF with the Lden of aircraft, to count its effects."""
    aviation_lnight: Location | None
    """Likewise with Lnight."""
    height: float | None
    """The height of the grid above the ground. Default: 4.0."""


class _Spacing(TypedDict, total=False):
    spacing: float | None
    """The distance between grid points. Default: 10.0."""


class _Facades(TypedDict, total=False):
    facades: bool | None
    """Levels on facades. Without, explain takes a point at a wall as a grid point. Default: True."""


class _StoreyHeight(TypedDict, total=False):
    storey_height: float | None
    """The height of a storey, for facade points. Default: 3.0."""


class _QuietSide(TypedDict, total=False):
    quiet_side: float | None
    """The highest level on a quiet facade, as the municipality has set it."""
    neighbour_distance: float | None
    """How far from the plan existing buildings are examined; 0 examines none. Default: 100.0."""


class _Search(TypedDict, total=False):
    search: bool | None
    """Search for the best measure, besides testing your own variants. Default: True."""
    screen_heights: Sequence[float] | None
    """The heights above the road or rail that the search tries. Default: those in the table of points."""
    screen_step: float | None
    """The search makes a screen longer or shorter in steps of at most this. Default: 10.0."""
    paved_width: float | None
    """For the price of a surface: the pavement of each driving line without a width."""
    ceilings: Location | None
    """The source data of the ceilings (GPP), for the level at their full use."""


class _FindSections(TypedDict, total=False):
    find_sections: bool | None
    """Make one section of carriageways and tracks that run side by side and have none. Default: False."""


class _Authority(TypedDict, total=False):
    authority: str | None
    """The competent authority, for the report."""
    author: str | None
    """Who made the calculation, for the report."""
    reference: str | None
    """The decision or case that the report is an annex to."""
    year: int | None
    """The year that the traffic describes, for the report."""
    background: Location | None
    """A GeoTIFF of a map or aerial photo to draw the result on."""


class _At(TypedDict, total=False):
    at: Sequence[float] | None
    """The point to explain."""
    cross_section: int | None
    """The number of the path whose cross-section is drawn. Default: the loudest."""


class AttentionAreaKeywords(
    Layers,
    _Source,
    _MaxError,
    _Threads,
    _ExtraHeights,
    _PerBoundary,
    _Authority,
):
    """Those of `attention-area`."""


class LevelsKeywords(
    Layers,
    _Source,
    _Method,
    _ExtraDeduction,
    _DefaultGround,
    _MaxError,
    _Estimate,
    _TerrainTolerance,
    _Threads,
    _Cumulation,
):
    """Those of `levels`."""


class MapKeywords(
    Layers,
    _Source,
    _Method,
    _ExtraDeduction,
    _DefaultGround,
    _MaxError,
    _Estimate,
    _TerrainTolerance,
    _Threads,
    _Cumulation,
    _HouseholdSize,
    _Incidence,
    _Spacing,
    _Facades,
    _StoreyHeight,
    _Authority,
):
    """Those of `map`."""


class AssessKeywords(
    Layers,
    _Source,
    _DefaultGround,
    _MaxError,
    _TerrainTolerance,
    _Threads,
    _Cumulation,
    _Spacing,
    _StoreyHeight,
    _QuietSide,
    _Authority,
):
    """Those of `assess`."""


class MeasuresKeywords(
    Layers,
    _Source,
    _DefaultGround,
    _MaxError,
    _TerrainTolerance,
    _Threads,
    _HouseholdSize,
    _StoreyHeight,
    _Search,
    _Authority,
):
    """Those of `measures`."""


class ExplainKeywords(
    Layers,
    _Source,
    _Method,
    _ExtraDeduction,
    _DefaultGround,
    _MaxError,
    _Estimate,
    _TerrainTolerance,
    _Threads,
    _Cumulation,
    _Facades,
    _At,
):
    """Those of `explain`."""


class EmissionKeywords(
    Layers,
    _Source,
    _FindSections,
    _Authority,
):
    """Those of `emission`."""


class ReferencePointsKeywords(
    Layers,
    _Source,
    _Method,
    _MaxError,
    _Threads,
    _Authority,
):
    """Those of `reference-points`."""


class DeliverKeywords(
    Layers,
    _Source,
    _MaxError,
    _Threads,
    _ExtraHeights,
    _FindSections,
    _Authority,
):
    """Those of `deliver`."""


class MeasuredKeywords(
    Layers,
    _Source,
    _DefaultGround,
):
    """Those of `measured`."""


class CheckKeywords(
    Layers,
    _Source,
    _Method,
    _ExtraDeduction,
    _DefaultGround,
    _MaxError,
    _TerrainTolerance,
):
    """Those of `check`."""
