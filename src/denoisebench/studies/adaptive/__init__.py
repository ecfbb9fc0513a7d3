"""The paper of Zhang, Tian and Ren. Only two pages were available: a reconstruction."""
