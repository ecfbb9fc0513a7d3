"""Filters that first decide which pixels are impulses or edges, and treat those apart."""
