"""One module for each layout of file. Each gives a `RawScan`, and `any_format.read_raw` chooses among them."""
