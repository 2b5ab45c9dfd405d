"""Files: Touchstone, tables from spreadsheets, and drawings."""
