"""Tables, files, pictures and reports."""
