"""The outputs that span the studies: tidy tables, verdicts and the report."""
