import gc
import os
import shutil

import pytest

# With an empty cache, a plan would be made by the two steps alone, and tests expect `auto`'s.
os.environ["FOUNDRY_COMPILE_FIRST"] = "1"

gc.set_threshold(50_000)  # as the command line does: the solvers' libraries have many objects

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    """A real one for the pages: FOUNDRY_CHROMIUM, or a Chromium on PATH."""
    path = os.environ.get("FOUNDRY_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        pytest.skip("no Chromium on PATH; install it, or give its path in FOUNDRY_CHROMIUM")
    playwright = pytest.importorskip("playwright.sync_api")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # as root it has no sandbox
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(
            executable_path=path, args=_OFFLINE, chromium_sandbox=not is_root
        )
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def compiled():
    """Compile the searches before a test's time limit starts to run."""
    from foundry.pipeline.compiling import warm_up

    warm_up()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a file on one worker, and the tree searches together, so that each compiles once."""
    for item in items:
        searches = {"research", "energetic"} & set(item.path.parts[-3:]) or "ensp" in item.path.name
        item.add_marker(pytest.mark.xdist_group("searches" if searches else item.path.stem))
