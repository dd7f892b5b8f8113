"""The formulas of bijlage IVe as printed, in decibels and double precision. Shares no code with the product."""

import csv
from functools import cache
from importlib.resources import files
from math import atan, degrees, exp, hypot, inf, log10, radians, sin

BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
PERIODS = ("day", "evening", "night")
AIR = (0, 0, 0.001, 0.002, 0.004, 0.010, 0.023, 0.058)


@cache
def _table(name):
    return list(csv.DictReader(files("noisemap.methods").joinpath(f"{name}.csv").read_text("utf-8").split("\n")))


def emission(category, flow, speed, surface):
    """Formulas 2.3 and 2.4."""
    alpha, beta = (row for row in _table("road/tables/emission") if row["category"] == category)
    vehicles = "light" if category == "lv" else "heavy"
    (sigma,) = (
        r
        for r in _table("sources/tables/road_surface")
        if (r["number"], r["vehicle_class"]) == (str(surface), vehicles)
    )
    decades = log10(speed / float(alpha["v0"]))
    return [
        10 * log10(flow / speed)
        + float(alpha[str(band)])
        + float(beta[str(band)]) * decades
        + float(sigma[str(band)])
        + float(sigma["tau"]) * decades
        for band in BANDS
    ]


def gammas(x, y):
    """Formulas 2.15b-e."""
    near = 1 - exp(-y / 50)
    return (
        3.0 * near * exp(-0.12 * (x - 5) ** 2) + 5.7 * (1 - exp(-2.8e-6 * y * y)) * exp(-0.09 * x * x),
        8.6 * near * exp(-0.09 * x * x),
        14.0 * near * exp(-0.46 * x * x),
        5.0 * near * exp(-0.90 * x * x),
    )


def ground_loss(hb, hw, r, bb, bm, bw, sb=1.0, sw=1.0):
    """Table 2.7."""
    gamma0 = 1 - 30 * (hb + hw) / r if r >= 30 * (hb + hw) else 0
    rest = -3 * (1 - bm) * gamma0 - 2
    middle = [(sb * b + 1) * bb + (sw * w + 1) * bw + rest for b, w in zip(gammas(hb, r), gammas(hw, r), strict=True)]
    return [-3 * gamma0 - 6, *middle, *[bb + bw + rest] * 3]


def meteo(bearing, hb, hw, r):
    """Formulas 2.16a and 2.16b, for the three periods."""
    day, late, far = sin(radians(bearing + 35)), sin(radians(bearing + 60)), 1 - 10 * (hb + hw) / r
    c_d = max((-10 * log10(0.34 - 0.1 * day + 0.045 * day**2) - 0.67) * far, 0)
    c_en = max((-10 * log10(0.40 - 0.1 * late + 0.035 * late**2) - 0.67) * far, 0)
    return c_d, c_en, c_en


def ideal_screen(n):
    """Table 2.8."""
    if n <= -0.314:
        return 0
    if abs(n) <= 0.0016:
        return 5
    x = log10(abs(n))
    if n < 0:
        return -3.682 - 9.288 * x - 4.482 * x**2 - 1.170 * x**3 - 0.128 * x**4
    if n <= 1:
        return 12.909 + 7.495 * x + 2.612 * x**2 + 0.073 * x**3 - 0.184 * x**4 - 0.032 * x**5
    return 12.909 + 10 * x if n <= 16.1845 else 25


def lowered(zb, zt):
    """Formula 2.18a, with the minus of Stcrt. 2023, 35239 article I."""
    test = 0.75 * (zb - zt + 0.25)
    return zb - (0.65 if test < 0 else 0 if test > 0.65 else 0.4625 - 0.75 * (zb - zt))


def rays(zb, zw, r, rw):
    """z_K and z_L, by formula 2.19."""
    zk = zb + (zw - zb) * (r - rw) / r
    return zk, zk + rw * (r - rw) / (26 * r)


def fresnel_numbers(zb, zw, zt, r, rw):
    """Formulas 2.23 and 2.24."""
    zk, zl = rays(zb, zw, r, rw)
    r0, rl, rt = (hypot(r - rw, z - zb) + hypot(rw, z - zw) for z in (zk, zl, zt))
    detour = rt - rl if zt >= zk else 2 * r0 - rt - rl
    return [0.37 * detour * 2**i for i in range(8)]


def screening(zb, zw, zt, r, rw, ht, cp=0):
    """Formulas 2.18 and 2.22."""
    numbers = fresnel_numbers(lowered(zb, zt), zw, zt, r, rw)
    return [max(min(0.25 * max(ht, 0.5) * 2**i, 1) * ideal_screen(n) - cp, 0) for i, n in enumerate(numbers)]


def ground_effectiveness(zb, zw, zt, r, rw, hb, hw):
    """S_b and S_w of formula 2.20."""
    he = zt - rays(zb, zw, r, rw)[1]
    if he < 0:
        return 1, 1
    return 1 - rw / r * 3 * he / (3 * he + 3 * hb + 1), 1 - (r - rw) / r * 3 * he / (3 * he + 3 * hw + 1)


def finite_height_loss(zb, zw, r, rw, foot, top):
    """ΔL_F of 2.11, with A and B found by bisection."""
    zk, zl = rays(zb, zw, r, rw)

    def on_ellipse(wavelength, outside):
        inside = zk
        for _ in range(40):
            z = (inside + outside) / 2
            if hypot(r - rw, z - zb) + hypot(rw, z - zw) - hypot(r, zw - zb) > wavelength / 8:
                outside = z
            else:
                inside = z
        return z + zl - zk

    losses = []
    for band in BANDS:
        a, b = (on_ellipse(340 / band, zk + side) for side in (-500, 500))
        covered = min(b, top) - max(a, foot)
        loss = -20 * log10(covered / (b - a)) if covered > 0 else inf
        losses.append(min(loss, losses[-1] + 3) if losses else loss)
    return [inf] * 8 if losses[0] == inf else losses


def t_top(zb, zw, zt, r, rim):
    """Formulas 5.1 to 5.3. `rim` is r_TW."""
    dc = zw - (zb + (zt - zb) * r / (r - rim) - rim / 8.3 - (rim / 150) ** 2)
    return 5 if dc <= -0.13 * rim else 0 if dc >= 0.13 * rim else 5 * (0.13 * rim - dc) / (2 * 0.13 * rim)


def median_correction(zb, zw, r, median, side):
    """Chapter 6. `median` and `side` are (distance from the source, top), on ground at 0."""
    slope_m, slope_s = ((z - d * (r - d) / (26 * r) - zb) / d for d, z in (median, side))
    if zw > zb + r * max(slope_m, slope_s):
        return screening(zb, zw, median[1], r, r - median[0], median[1])
    xi_m, xi_s, ray = (degrees(atan(slope + 1 / 26)) for slope in (slope_m, slope_s, (zw - zb) / r))
    xi, psi = xi_m - xi_s, ray - xi_s
    if xi <= 0:
        return [max(5 + 5 * xi / 6, 0)] * 8
    corrections = []
    for i in range(1, 9):
        c = min(5 + 5 * xi / 3 * i / 8, 5 + 5 * i / 8)
        if psi > xi / 2:
            c = 5 + 4 * xi * (1 - psi / xi) * i / 8
        elif psi > 0:
            c += 2 * psi / xi * (5 + 2 * xi * i / 8 - c)
        corrections.append(min(c, 5 + 20 * i / 8))
    return corrections


def lden(day, evening, night):
    return 10 * log10((12 * 10 ** (day / 10) + 4 * 10 ** (evening / 10 + 0.5) + 8 * 10 ** (night / 10 + 1)) / 24)
