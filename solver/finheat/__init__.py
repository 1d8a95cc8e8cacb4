"""Heat conduction in fins, heat sinks and FinFETs, with the error of each simple model."""
