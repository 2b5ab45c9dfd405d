"""Results as terminal tables, JSON, plots and HTML."""
