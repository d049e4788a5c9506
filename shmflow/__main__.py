"""``python -m shmflow``."""

from shmflow.cli import main

main()
