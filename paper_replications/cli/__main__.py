"""``python -m paper_replications.cli`` is the ``raggededge`` command."""

from paper_replications.cli import main

if __name__ == "__main__":
    main()
