"""The panel model: many raters and categories, and items that differ in difficulty."""
