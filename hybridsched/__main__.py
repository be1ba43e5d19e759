"""`python -m hybridsched`."""

from hybridsched.cli import main

if __name__ == "__main__":
    main()
