"""Finds the table, the headings and the keys in a text file or workbook, however it was saved.

The doors are `decoding.decode`, `workbook.sheet_text` and `table.find_table`.
"""
