"""The smallest cover of a graph that is in memory, or the best bounds that some work can buy."""
