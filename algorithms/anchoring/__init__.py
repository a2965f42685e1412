"""The parts of `anchored`. The proofs in docs/anchored.md rest on their constants."""
