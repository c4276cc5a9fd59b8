"""What people do. An action returns values, and neither prints nor changes the process's user or folder."""
