"""Readers of CSV files and workbooks.

A file first becomes a `Table` of cells (`delimited`, `workbook`). `headers` finds the tables among those
cells and the header of each, and `matching` gives each column a role from its title. `spreadsheets` then
decides what each table holds, and hands it to its reader in `lists` or `matrices`. Last, `slots`
turns traffic that was given for several times into time slots.
"""
