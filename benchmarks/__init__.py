"""Speed and accuracy beside other programs. Run ``make bench``."""
