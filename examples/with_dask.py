"""Agreement over the partitions of a Dask data frame. Only counts leave the workers."""

from functools import reduce

import dask
import dask.dataframe as dd
import pandas as pd

import ira


@dask.delayed
def count(partition):
    return ira.Accumulator().update(partition["first"], partition["second"])


ratings = ira.RaterModel(0.3, 0.5, 0.7, 0.2, 0.4, 0.5, 0.3).sample_ratings(10_000)
frame = dd.from_pandas(pd.DataFrame(ratings, columns=["first", "second"]), npartitions=4)
result = reduce(ira.Accumulator.merge, dask.compute(*map(count, frame.to_delayed()))).result()
print(result)
