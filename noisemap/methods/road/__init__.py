"""Roads by bijlage IVe.

| Section | Subject | File |
|---|---|---|
| 2.1, 2.6 | Sectors, source points and spreading | `tracer/chords`, `../sectors/source_points` |
| 2.2 | The main formula, and the sum over paths | `path_level`, `kernel`, `../sectors/open_field` |
| 2.3, 2.11 | Reflections | `tracer/beams`, `../sectors/reflection` |
| 2.4 | Emission, surfaces and slopes | `emission`, `tables/`, `../sources/road_traffic`, `../sources/road_surfaces` |
| 2.5 | Junctions and obstacles | `sources`, `../sectors/terms` |
| 2.7 to 2.9 | Air, ground and meteo | `../sectors/terms`, `../sectors/ground`, `../sectors/meteo` |
| 2.10 | Screening | `shielding`, `terms`, `../sectors/screening`, `../sectors/tops` |
| 5 to 7 | T-tops, median screens and diffractors | `terms`, `shielding`, `surroundings` |
| none | The RMG2012, which came before | `edition_2012` |
| none | Which paths are too weak to compute | `bounds`, `../sectors/walls` |
| none | Estimating from a sample | `kernel`, `../sectors/estimate/` |

`calculation` prepares a model for the kernel, and `../sectors/path_table` is what `explain` shows.
"""
