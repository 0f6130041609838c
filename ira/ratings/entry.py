"""One entry point for each form of input, so that none is mistaken for another."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any, Unpack

import numpy as np

from ira.errors import InputError
from ira.ratings import forms, matrices
from ira.ratings.columns import Column, as_column, check_aligned, check_lengths, frame_vectors, is_frame, matrix_columns
from ira.ratings.detect import detect_raters, is_id_name
from ira.ratings.files.load import Layout, load_dataset
from ira.ratings.files.read import Reading
from ira.ratings.files.sheet import Sheet
from ira.ratings.forms import Dataset
from ira.ratings.measure import measure, measure_groups
from ira.ratings.options import Analysis, Options, pick, split_options
from ira.ratings.result import AgreementResult, GroupedResult
from ira.ratings.review import suspicions
from ira.ratings.scale import Cleaning
from ira.ratings.weights import weights_name

Result = AgreementResult | GroupedResult


def finish(data: Dataset, options: Analysis, strict: bool = False) -> Result:
    """Measure. A suspect label stops the reading of a file, and is a note otherwise."""
    found = suspicions(data.ratings, data.place, weights_name(options.weights, options.level) is not None)
    if found and strict:
        raise InputError(f"{found[0]}; if the labels are right as they are, list them with --categories")
    data = replace(data, notes=data.notes + [f"Check the labels: {text}." for text in found[:5]])
    return measure(data, options) if data.groups is None else measure_groups(data, options)


def _sheet(vectors: dict[str, Any], extras: dict[str, Any]) -> tuple[Sheet, list[Column | None]]:
    """Vectors as a sheet, and each extra as a column: a name finds it in the sheet, and a vector is taken as it is."""
    given = {name: x for name, x in extras.items() if x is not None and not np.isscalar(x)}
    check_aligned(vectors | given)
    columns = [as_column(name, vector) for name, vector in vectors.items()]
    added = {name: as_column(name, vector) for name, vector in given.items()}
    check_lengths([*columns, *added.values()])
    if not columns or not len(columns[0]):
        raise InputError("the ratings are empty")
    sheet = Sheet("the data", columns, np.arange(len(columns[0])), "item")
    return sheet, [None if x is None else added.get(name) or sheet.find(x, name) for name, x in extras.items()]


def _index_ids(*sources: Any) -> Column | None:
    indexes: list[Any] = [getattr(source, "index", None) for source in sources]
    index = next((x.to_flat_index() for x in indexes if hasattr(x, "to_flat_index")), None)
    return None if index is None else Column("index", np.arange(len(index), dtype=np.int32), index)


def named_pair(first: Any, second: Any) -> dict[str, Any]:
    """Two raters' vectors, by their own names if they have different ones."""
    names = [getattr(x, "name", None) for x in (first, second)]
    usable = all(isinstance(name, str) and name for name in names) and names[0] != names[1]
    return dict(zip(map(str, names) if usable else ("rater 1", "rater 2"), (first, second), strict=True))


def wide_dataset(
    ratings: Any,
    second: Any,
    cleaning: Cleaning,
    raters: Sequence[Any] | None = None,
    by: Any = None,
    cluster: Any = None,
) -> Dataset:
    """Two vectors, a matrix or a frame as a dataset."""
    if second is not None:
        vectors = named_pair(ratings, second)
    elif is_frame(ratings):
        vectors = frame_vectors(ratings)
    else:
        vectors = {column.name: column for column in matrix_columns(ratings)}
    framed = second is None and (is_frame(ratings) or getattr(getattr(ratings, "dtype", None), "names", None))
    if raters is not None and not framed:
        raise InputError("raters names columns, so it needs a data frame")
    if raters is not None:
        raters = list(raters) if isinstance(raters, Iterable) and not isinstance(raters, str) else [raters]
    if raters is not None and {str(name) for name in raters} <= vectors.keys():
        wanted = {str(name) for name in (*raters, by, cluster) if np.isscalar(name)}
        vectors = {name: x for name, x in vectors.items() if name in wanted or is_id_name(name)}
    sheet, (by, cluster) = _sheet(vectors, {"by": by, "cluster": cluster})
    columns = [column for column in sheet.columns if column is not by and column is not cluster]
    if raters is not None:
        columns = [sheet.find(name, "raters") for name in raters]
    elif framed and list(vectors) != [str(j) for j in range(len(vectors))]:  # numbered columns are a plain matrix
        columns, notes = detect_raters(columns, "the data frame", strict=False)
        sheet.notes.extend(notes)
    data = forms.from_wide(sheet, columns, cleaning, by, cluster)
    return data if data.ids is not None else replace(data, ids=_index_ids(ratings, second))


def agreement(
    ratings: Any,
    second: Any = None,
    /,
    *,
    raters: Sequence[Any] | None = None,
    by: Any = None,
    cluster: Any = None,
    **options: Unpack[Options],
) -> Result:
    """Agreement between two vectors of labels, or among the columns of a table with one row an item.

    Lists, NumPy arrays, pandas, Polars and Arrow all serve. None, NaN, NA and blank text are missing.

    Args:
        raters: The raters' columns in a data frame. By default all but ids, totals and the like, with a note.
        by: A column's name or a vector: gives one result for each group.
        cluster: A column's name or a vector: the bootstrap resamples these clusters of items.
        categories: All categories, in order. Unused ones count, and any other label is an error.
        missing: Further labels that mean no rating.
        recode: Old labels to new ones; * in an old label stands for any text.
        decimal: "." or ",", for numbers written as text that could be read either way.
        exact_labels: Take text as it is: no folding of case or spaces, no numbers, no tokens for missing.
        positive: The positive one of two categories. By default the usual word for yes, or the larger number.
        statistics: Keys or aliases; by default all that the design has.
        interval: "score", "asymptotic", "percentile" or "bca". "auto" is score on a 2×2 table, bca with clusters,
            and asymptotic otherwise.
        confidence: The level of the intervals.
        weights: "linear", "quadratic", "ordinal" (Gwet's), "radical", "ratio", "circular", "bipolar", or a matrix.
        level: Krippendorff's "nominal", "ordinal", "interval" or "ratio", in place of weights.
        unpaired: "drop" leaves out items with one rating; "margins" lets them inform chance agreement.
        small_sample: Divide variances by n - 1 and use Student's t. A score interval stays as it is.
        population: The number of items that the sample was drawn from, for the finite-population correction.
        yule_correction: Added to each count for Yule's Y.
        bands: "landis-koch", "altman" or "fleiss".
        benchmark: Add Gwet's probabilistic bands.
        resamples, rng: The size and the seed of a bootstrap.
        threads: The most threads to use.
    """
    cleaning, analysis = split_options(options)
    return finish(wide_dataset(ratings, second, cleaning, raters, by, cluster), analysis)


def agreement_from_long(*columns: Any, by: Any = None, cluster: Any = None, **options: Unpack[Options]) -> Result:
    """Agreement from one row a rating: `(items, raters, ratings)` as vectors, or `(frame, item, rater, rating)`.

    A frame alone must have columns named item, rater and rating. The options are those of `agreement`.
    """
    cleaning, analysis = split_options(options)
    names: Sequence[Any] = ("item", "rater", "rating")
    if len(columns) in (1, 4) and is_frame(columns[0]):
        names = columns[1:] or names
        vectors = frame_vectors(columns[0])
    elif len(columns) == 3:
        vectors = dict(zip(names, columns, strict=True))
    else:
        raise InputError("pass three vectors (items, raters, ratings), or a data frame and the names of those columns")
    sheet, (by, cluster) = _sheet(vectors, {"by": by, "cluster": cluster})
    found = [sheet.find(name, "the call") for name in names]
    return finish(forms.from_long(replace(sheet, unit="row"), found, cleaning, by, cluster), analysis)


def agreement_from_table(table: Any, **options: Unpack[Options]) -> Result:
    """Agreement from two raters' square table of counts: rows are rater 1, and in a 2×2 table positive comes first.

    `categories` names the rows, and a data frame's labels do so too. The options are those of `agreement`.
    """
    cleaning, analysis = split_options(options)
    data = matrices.from_square(table, cleaning)
    if len(data.ratings.scale) == 2 and analysis.positive is None and not is_frame(table):
        labels = cleaning.categories
        analysis = replace(analysis, positive="positive" if labels is None else next(iter(labels)))
    return measure(data, analysis)


def agreement_from_counts(counts: Any, **options: Unpack[Options]) -> Result:
    """Agreement from an items-by-categories table of how many raters chose each. The options are `agreement`'s."""
    cleaning, analysis = split_options(options)
    return measure(matrices.from_counts(counts, cleaning), analysis)


def agreement_from_file(*paths: Any, **options: Any) -> Result:
    """Agreement from a file, as `ira agree` reads it; or from one file for each rater, joined `on` an id.

    It takes the options of `agreement`, with columns given by name or by number from 1, and these.

    Args:
        long: The item, rater and rating columns of a file with one row a rating.
        on: The id column that joins several files; one name, or one for each file.
        form: "square" or "counts", for a file that is already counted.
        sheet: A spreadsheet's sheet, by name or by number from 1.
        encoding, separator: For text files; both are detected by default.
        quotes: False takes quotation marks as plain text.
        header: The line of the column names, or False for none; detected by default.
        skip_footer: The number of non-blank rows to leave out at the end; detected by default.
        transpose: The raters are in rows.
    """
    cleaning, analysis = split_options(options, [x.name for kind in (Layout, Reading) for x in fields(kind)])
    data = load_dataset(paths, pick(Layout, options), pick(Reading, options), cleaning)
    return finish(data, analysis, strict=True)
