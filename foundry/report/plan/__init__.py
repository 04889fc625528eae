"""A plan's outputs: the report, the workbook, the tables and the terminal's text."""
