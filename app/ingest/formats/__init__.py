"""One module per format, each with `recognises(file) -> bool` and `read(file) -> Adjacency`."""
