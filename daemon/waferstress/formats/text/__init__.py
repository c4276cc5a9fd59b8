"""Finds the table, the headings and the keys in a text file or workbook, however it was saved.

The doors are `document.open_document` and `table.table_of`.
"""
