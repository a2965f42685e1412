"""The oracle: all that an algorithm gets of a string, and the only place that counts."""

from oracle_sim.oracle.access import PAD_X, PAD_Y, Oracle, open_oracles
from oracle_sim.oracle.ledger import Ledger, Marked, Reads, Trace
from oracle_sim.oracle.scans import NO_MISMATCH, Pattern

__all__ = [
    "NO_MISMATCH",
    "PAD_X",
    "PAD_Y",
    "Ledger",
    "Marked",
    "Oracle",
    "Pattern",
    "Reads",
    "Trace",
    "open_oracles",
]
