"""Railways by bijlage IVf.

| Section | Subject | File |
|---|---|---|
| 2 | Emission of trains and bridges | `emission/`, `tables/`, `../sources/trains`, `../sources/switches` |
| 3 | The main formula, and the sum over paths | `path_level`, `kernel`, `../sectors/open_field` |
| 3.3 | Source lines, tunnels, troughs and bridges | `sources`, `../sources/track_pieces`, `../sources/track_bed` |
| 3.3.2, 3.3.4 | Ground and embankments | `surroundings`, `embankments` |
| 3.3.6 to 3.3.11 | Screens and other objects | `screens`, `terms` |
| 3.4 | Spreading | `source_points`, `terms` |
| 3.5 | Air, ground and meteo | `../sectors/terms`, `../sectors/ground`, `../sectors/meteo` |
| 3.6 | Screening | `path_level`, `terms`, `../sectors/screening`, `../sectors/tops` |
| 3.9 | Reflections | `screens`, `../sectors/reflection` |

`calculation` prepares a model for the kernel, and `../sectors/path_table` is what `explain` shows.
"""
