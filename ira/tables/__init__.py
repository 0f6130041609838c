"""Statistics and intervals of 2×2 tables [[n11, n10], [n01, n00]]: rows are rater 1, the positive category first."""
