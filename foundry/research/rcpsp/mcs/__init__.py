"""Search by minimal critical sets (Laborie, 2005)."""
