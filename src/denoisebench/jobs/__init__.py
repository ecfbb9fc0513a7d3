"""The work of the workflow's jobs: read files, call `experiment`, and write files."""
