"""The Andoni-Krauthgamer-Onak framework, which `ako`, `pruned` and `pruned-lean` share.

docs/paper.md says which module holds which part of the paper.
"""

# Importing from oracle_sim also installs the old paths of this package's modules.
from oracle_sim import PartitionTree as PartitionTree
