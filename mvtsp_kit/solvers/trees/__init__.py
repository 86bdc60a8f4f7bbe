"""The tree algorithms of `mvtsp_kit.paper` by the names that notebooks of version 1.0 import."""
