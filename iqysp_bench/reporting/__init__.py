"""Tables, statistics, charts and exports."""
