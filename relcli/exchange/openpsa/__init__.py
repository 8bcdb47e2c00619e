"""The Open-PSA Model Exchange Format, as SCRAM reads it. Start at `importer.py` or `export.py`."""
