"""From the tables of any layout to one series over consecutive intervals."""
