"""The column that lets one layer hold several kinds of source, each with its own attention area."""

from noisemap.model.columns import Column, Layer
from noisemap.model.kinds import KINDS

_KIND = Column(
    "source_kind",
    ("geluidbronsoort",),
    "choice",
    choices={name: (kind.english, *kind.aliases) for name, kind in KINDS.items()},
)

LAYERS: tuple[Layer, ...] = ()
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = dict.fromkeys(
    ("roads", "rails", "industry", "screens", "diffractors"), (_KIND,)
)
