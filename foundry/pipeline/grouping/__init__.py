"""Which moulds each heat pours: a rough schedule proposes groupings, and the search judges them."""
