"""From oracles to an answer: sampling, confidence bounds, stopping and rounds."""
