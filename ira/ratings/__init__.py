"""From labels, frames and files to coded ratings, and agreement among them."""
