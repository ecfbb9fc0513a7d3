"""Why the Table 1 values of Malik and Smolka differ from the literal reading."""
