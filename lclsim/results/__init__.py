"""What a run or a measured file gave: its findings, its summary and page, and its files."""
