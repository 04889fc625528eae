"""The import paths that released notebooks use."""

from importlib import import_module

import pytest


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("studies.example_meter", "example_meter"),
        ("energetic.ensp", "Supply"),
        ("energetic.ensp", "consumptions"),
        ("energetic.ensp", "propagate"),
        ("research.ensp.instance", "Instance"),
        ("research.ensp.solver", "solve"),
    ],
)
def test_it_still_imports(module, name):
    assert callable(getattr(import_module(f"foundry.{module}"), name))
