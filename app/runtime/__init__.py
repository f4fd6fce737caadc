"""What a running process needs: its settings, its logs, and the processes that it starts."""
