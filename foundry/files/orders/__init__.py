"""Order books: tables with a row for each job, or for each casting order."""
