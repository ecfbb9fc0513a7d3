"""What each choice of the closest reading is worth in the tables of Malik and Smolka."""
