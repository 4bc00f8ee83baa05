"""One run from start to end: its search, the check of what it found, and its second search where times vary."""
