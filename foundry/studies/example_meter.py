"""Now in `foundry.examples.meter`."""

from foundry.examples.meter import example_meter

__all__ = ["example_meter"]
