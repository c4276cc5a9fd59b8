"""What people look at: summary.csv, index.html and report.html, each made by a function that returns bytes."""
