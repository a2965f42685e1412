"""The parts of `landmarks`. The proofs in docs/landmarks.md rest on their constants."""
