"""`python -m poverka`."""

from poverka.cli import main

if __name__ == "__main__":
    main()
