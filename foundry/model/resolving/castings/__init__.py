"""From casting orders to the heats that pour them."""
