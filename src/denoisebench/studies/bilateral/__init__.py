"""The two papers of Malik and Smolka on the modified bilateral filter."""
