"""The dialogue of `robotd setup`: each step is a list of questions, which `dialogue` runs."""
