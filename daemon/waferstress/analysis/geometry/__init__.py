"""Where a scan's points lie: their lines, their neighbours and the area that each stands for."""
