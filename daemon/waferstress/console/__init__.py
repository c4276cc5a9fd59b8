"""The pages and forms that operators use in a browser, and the JSON routes, over `queries/` and `actions/`.

- `server.serve`: listen, until told to stop.
- `app.create_app`: the same as a WSGI application.
- `access/` decides who may ask and who may act. `routes/` answers them.

The results' pages are those of `reports/`; `templates/` adds a bar, buttons and forms to them.
"""
