"""Order books: tables with a row for each job."""
