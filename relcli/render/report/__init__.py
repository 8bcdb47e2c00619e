"""The HTML report. Only this package imports Matplotlib and Jinja2."""
