"""Seeded fuzzers: `parsers` for what kcsat reads, and `kernel` for its C++."""
