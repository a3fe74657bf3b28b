"""The format of certificates, and their checker, which shares only the parser with the solver."""
