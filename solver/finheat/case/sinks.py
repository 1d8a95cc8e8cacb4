"""Heat sinks, and the fin on its wall."""
