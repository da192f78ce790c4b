"""What an operator sees of a running node: its log and its metrics."""
