"""Answers for the user's own situation: which statistic, how many subjects, is a difference real, what K may be."""
