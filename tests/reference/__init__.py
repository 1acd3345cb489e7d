"""Slow, plain methods that share nothing with qcore's, for tests and the survey to compare with."""
