"""Bijlage XXXIII, the Dutch edition of CNOSSOS-EU.

| Section | Subject | File |
|---|---|---|
| 2.2 | Road emission | `emission/road`, `tables/`, `sources` |
| 2.3 | Rail emission and directivity | `emission/rail`, `emission/rail_track`, `tables/`, `sources`, `radiation` |
| 2.4 | Industrial sources | `point_sources`, `../sources/industry_power` |
| 2.5 | Paths from lines | `kernel`, `fan`, `wedges` |
| 2.5 | Paths from points, also around objects | `point_kernel`, `lateral` |
| 2.5 | The section under a path, and its level | `section`, `decks`, `surroundings`, `path_level` |
| 2.5 | Air, ground, diffraction and the train's body | `terms/` |
| 2.6 | Facade points and inhabitants | `products/facades`, `products/exposure/` |

`calculation` prepares a model for the kernel, and `path_table` is what `explain` shows.
"""
