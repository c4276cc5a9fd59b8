"""From a change of curvature to the film's stress, and how far that can be trusted."""
