"""The typed result, how it is built from a pair of scans, and its files.

`build.make_result` and `named_pair.analyse_pair` make a `result.Result` from `parts/` and `checks/`, and load NumPy.
`document` has the types of result.json, and `trust` judges one. They, `result`, `row` and `folders` load nothing heavy,
since the query commands use them. `single_scan`, `gauge` and `series/` are for one scan, for repeats and for many.
"""
