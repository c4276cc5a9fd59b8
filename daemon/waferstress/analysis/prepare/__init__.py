"""Makes two scans ready to compare: on common points, levelled and free of dust."""
