"""The column that lets one layer hold several kinds of source, and the layer of their known attention areas."""

from dataclasses import replace

from noisemap.model.columns import Column, Layer
from noisemap.model.kinds import KINDS

_KIND = Column(
    "source_kind",
    ("geluidbronsoort",),
    "choice",
    choices={name: (kind.english, *kind.aliases) for name, kind in KINDS.items()},
)

LAYERS: tuple[Layer, ...] = (
    Layer(
        "attention_areas",
        ("aandachtsgebieden",),
        ("polygon",),
        (replace(_KIND, name="source", aliases=("source_kind", "geluidbronsoort")),),
    ),
)
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = dict.fromkeys(
    ("roads", "rails", "industry", "screens", "diffractors"), (_KIND,)
)
