"""An import path that notebooks of an earlier release use."""
