"""Industry by method II.8 of bijlage IVh, and wind turbines.

| Section | Subject | File |
|---|---|---|
| 3.2.2 | Pieces and directivity | `sources`, `../sources/industry_pieces`, `../sources/industry_placing` |
| 3.2.3 | The transfer, and the sum over paths | `path_level`, `kernel`, `crossings` |
| 3.2.3.1, 3.2.3.2, 3.2.3.7 | Spreading, air and ground | `terms`, `../sources/sites` |
| 3.2.3.3 | Reflections | `images`, `surroundings` |
| 3.2.3.4 | Screening | `screening`, `shielding`, `surroundings` |
| 3.2.3.5, 3.2.3.6, 3.2.3.8 | Vegetation, installations and housing | `zones`, `terms` |
| 4, 5 | Operating time, penalties and LAmax | `../sources/industry_power`, `emission` |
| IVi 2.4 | The power of wind turbines | `wind_turbines` |

`calculation` prepares a model for the kernel, and `path_table` is what `explain` shows.
"""
