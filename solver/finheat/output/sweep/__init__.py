"""A sweep's table, plot and journal."""
