"""Where scans come from. This package moves bytes; it never reads them and never imports waferstress."""
