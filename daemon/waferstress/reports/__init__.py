"""What people look at. Each door is a function from values to the bytes of one file, and none opens the store.

- `report.report_html`: one result, with its maps. It alone needs NumPy and Matplotlib.
- `index.index_html`: every current result, and every scan that has none.
- `summary.summary_csv`: the same results as a table.

Import a door from its own module, so that a command loads only what its page needs. `templates/` has a folder for each
page, and each page extends `templates/base.html`.
"""
