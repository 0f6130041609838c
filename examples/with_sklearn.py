"""Gwet's AC1 as a scikit-learn scorer."""

from sklearn.datasets import make_classification
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import make_scorer
from sklearn.model_selection import cross_val_score

import ira

features, labels = make_classification(300, weights=[0.85], random_state=0)
# With the categories declared, a fold that lacks one is scored like the rest.
scorer = make_scorer(ira.gwet_ac1, categories=[0, 1])
scores = cross_val_score(LogisticRegression(), features, labels, scoring=scorer, cv=3)
print(scores)
