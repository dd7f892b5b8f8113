"""The ground term ΔL_B of bijlage IVe 2.8, which IVf 3.5 has too."""

from noisemap.methods.sectors.terms import per_band
from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, Real, bands, exp, maximum, minimum

SOURCE_ZONE = RECEIVER_ZONE = 70.0
POROUS_STRIP = 5.0
LOWEST_BAND = per_band(1, 0, 0, 0, 0, 0, 0, 0)
SECOND_BAND = per_band(0, 1, 0, 0, 0, 0, 0, 0)
# γ1 to γ4 each have a term: size × (1 − e^(−y/50)) × e^(−decay × (x − centre)²).
GAMMA_SIZE = per_band(0, 3.0, 8.6, 14.0, 5.0, 0, 0, 0)
GAMMA_DECAY = per_band(0, 0.12, 0.09, 0.46, 0.90, 0, 0, 0)
GAMMA_CENTRE = per_band(0, 5, 0, 0, 0, 0, 0, 0)


@inlined
def gamma_0(heights: Real, distance: Real) -> Real:
    """Formula 2.15a."""
    return maximum(1 - 30 * (heights / distance), 0.0)


@inlined
def gamma_by_height(height: float) -> tuple[Bands, Bands]:
    """The factors of formulas 2.15b-e that depend on x, in bands 2 to 5."""
    offset = height - bands(GAMMA_CENTRE, 0)
    first = bands(GAMMA_SIZE, 0) * exp(-bands(GAMMA_DECAY, 0) * offset * offset)
    return first, bands(SECOND_BAND, 0) * (5.7 * exp(-0.09 * height * height))


@inlined
def gamma_by_distance(distance: Real) -> tuple[Real, Real]:
    """The factors of formulas 2.15b-e that depend on y."""
    return 1 - exp(distance * (-1 / 50)), 1 - exp(-2.8e-6 * distance * distance)


@inlined
def gamma(by_height: tuple[Bands, Bands], by_distance: tuple[Real, Real]) -> Bands:
    """γ1 to γ4 of formulas 2.15b-e in bands 2 to 5, and 0 in the others."""
    return by_height[0] * by_distance[0] + by_height[1] * by_distance[1]


@inlined
def zone_loss(gammas: Bands, effectiveness: float, absorption: Real) -> Bands:
    """[S γ + 1] B of table 2.7, for the source zone or the receiver zone."""
    return (gammas * effectiveness + (1 - bands(LOWEST_BAND, 0))) * absorption


@inlined
def middle_loss(gamma0: Real, absorption: Real) -> Bands:
    """The rest of ΔL_B in table 2.7: all of it in band 1, and −3 [1 − B_m] γ0 − 2 in the others."""
    lowest = bands(LOWEST_BAND, 0)
    return -2 - 4 * lowest + (3 * (1 - lowest) * absorption - 3) * gamma0


@inlined
def hard_strip(sine: Real, zone: Real) -> Real:
    """Y of formula 2.14: the part of the source zone over a porous road that counts as hard."""
    return minimum(POROUS_STRIP / sine, zone)
