"""The parts that `build` puts together: the analysis of a pair, in the words and units of the result files."""
