"""Filters that rank a window's colours, and the marginal median and mean beside them."""
