"""From a grid to a table whose columns have roles: what the sheets of quotes, rates, trades and fx all build on."""
