"""The files that both terminal problems read. `reading` leads from a job list or a bay plan to its `Cargo`."""
