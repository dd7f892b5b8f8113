"""The methods that start from measurements. Each fills in a `Sheet` with its working and its conditions.

| Annex and section | Subject | File |
|---|---|---|
| IVh 2.2.2 to 2.2.4 | Background noise, weather and the number of measurements | `field` |
| IVh 2.2.5 to 2.2.7, 3.1, 4.4 | The level at a receiver, measured or by method I's transfer | `receiver` |
| IVh 2.3, 3.3 | Sound power by methods I.2, I.3, II.2 to II.7 and II.9 | `source_power`, `tables/` |
| IVi 1 | The power curve of a wind turbine | `turbines` |
| IVe 3, IVf 4.1 | Lden from long measurements | `long_term` |
| IVe 4 | The correction of a road surface | `surfaces` |
| IVf 3.7, 3.8, 4.2.4 | The ratings of a screen, and the surcharge of a steel bridge | `railways` |
| Draft of XXIV | Indoor shooting ranges | `shooting` |

What these need of another method, `products/measured/computed` hands to them.
"""
