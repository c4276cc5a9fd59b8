"""The scan manager's rules, as a pure function of the set of known scans."""
