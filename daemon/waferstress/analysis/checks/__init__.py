"""The warnings that say how far a result can be trusted."""
