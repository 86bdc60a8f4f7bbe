"""TreeExplorer: how Algorithms 1 and 2 find the tree that holds a tour together."""

from mvtsp_widgets.course.tree.explorer import TreeExplorer

__all__ = ["TreeExplorer"]
