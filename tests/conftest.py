import pytest


@pytest.fixture(scope="session")
def compiled():
    """Compile the searches before a test's time limit starts to run."""
    from foundry.planning.budget import Budget
    from foundry.planning.compiling import start_compiling, wait_for_compiling

    start_compiling()
    assert wait_for_compiling(Budget.of(240))
