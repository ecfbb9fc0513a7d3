"""The paper of Jain and Mahajan on the two-stage trilateral filter."""
