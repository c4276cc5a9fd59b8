"""The typed result, how it is built from a pair of scans, and its files.

`build.make_result` and `named_pair.analyse_pair` make a `result.Result`, and load NumPy. `document` has the types of
result.json; it, `result`, `row` and `folders` load nothing heavy, since the query commands use them.
"""
