import pytest


@pytest.fixture(scope="session")
def compiled():
    """Compile the searches before a test's time limit starts to run."""
    from foundry.studies.warming import warm_up

    warm_up()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a file on one worker, and the tree searches together, so that each compiles once."""
    for item in items:
        searches = {"research", "energetic"} & set(item.path.parts[-3:]) or "ensp" in item.path.name
        item.add_marker(pytest.mark.xdist_group("searches" if searches else item.path.stem))
