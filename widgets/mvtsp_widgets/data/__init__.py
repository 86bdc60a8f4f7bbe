"""The data of a panel: where it comes from, its edits, and the questions that it leaves open.

A `Store` holds all of it and has no controls. The other modules show a store, or act on one.
"""
