"""A graph server to try coverprobe against, and the graphs that it can make up."""
