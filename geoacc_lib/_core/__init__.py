"""What every topic is built on: input checks, covariances, least squares, the sparse inverse."""
