"""The named image sets: where their files come from, and how they are checked and kept."""
