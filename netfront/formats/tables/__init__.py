"""Readers of CSV files and workbooks: their headers, columns, units, matrices and times."""
