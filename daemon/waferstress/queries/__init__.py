"""What people ask. A query only reads, returns values and prints nothing."""
