"""Where scans come from. This package moves bytes; it never reads them and never imports waferstress.

The daemon needs only `source`, the interface that every source has, and `kinds`, the settings that build one.
`folder/` watches a tool's exports, `instrument/` talks to the tool itself, and `simulator/` plays a tool.
"""
