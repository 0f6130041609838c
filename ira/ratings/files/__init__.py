"""Files of ratings, as people save them."""
