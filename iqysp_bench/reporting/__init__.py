"""Tables, statistics, plots and exports."""
