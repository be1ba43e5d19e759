"""What every run needs: its time budget, incumbent, threads, supervisor and warm-up."""
