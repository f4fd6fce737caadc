"""Jobs in the caller's own process, with no service: for the command line and the library."""
