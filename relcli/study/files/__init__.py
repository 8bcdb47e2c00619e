"""Test records from CSV, TSV and XLSX files."""
