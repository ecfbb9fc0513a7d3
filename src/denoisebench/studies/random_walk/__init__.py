"""The paper of Plataniotis and others on the random-walk filter."""
