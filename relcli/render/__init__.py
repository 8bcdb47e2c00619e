"""Results as tables, JSON, CSV, Markdown, JUnit and HTML."""
