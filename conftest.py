from pathlib import Path

import pytest

BROWSER = Path(__file__).parent / "tests/browser"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A worker gets a whole file, or all browser tests, so that JupyterLab starts once."""
    for item in items:
        group = BROWSER if BROWSER in item.path.parents else item.path
        item.add_marker(pytest.mark.xdist_group("-".join(group.parts[-2:])))
