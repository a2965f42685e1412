import sys

from oracle_sim.cli import main

if __name__ == "__main__":
    sys.exit(main())
