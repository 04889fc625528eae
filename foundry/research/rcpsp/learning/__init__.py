"""Branch and bound that learns no-goods over bounds from its conflicts."""
