"""What people look at. Each door is a function from values to the bytes of files, and none opens the store.

- `report.report_html`: one result, with its maps.
- `wafer.wafer_html`: one wafer's steps and scans.
- `index.index_html`: every current result, and every scan that has none. A search makes it a lot's page.
- `summary.summary_csv`: the same results as a table.
- `heartbeat.heartbeat_js`: tells an open index that the daemon is alive.

`values` has what they take, and `headline` and `wording` the words that the terminal shares with them. Import a door
from its own module, so that a command loads only what its page needs: only pictures need NumPy. `templates/` has a
folder for each page, and each page extends `templates/base.html`.
"""
