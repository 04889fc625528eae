import pytest


@pytest.fixture(scope="session")
def compiled():
    """Compile the searches before a test's time limit starts to run."""
    from foundry.planning.budget import Budget
    from foundry.planning.compiling import start_compiling, wait_for_compiling

    start_compiling()
    assert wait_for_compiling(Budget.of(240))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a file on one worker, and the tree searches together, so that each compiles once."""
    for item in items:
        searches = {"research", "energetic"} & set(item.path.parts[-3:]) or "ensp" in item.path.name
        item.add_marker(pytest.mark.xdist_group("searches" if searches else item.path.stem))
