"""Heat logs: tables with a row for each heat that was made."""
