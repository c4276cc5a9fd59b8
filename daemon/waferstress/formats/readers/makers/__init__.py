"""The formats that instruments and their programs write, one module for each."""
