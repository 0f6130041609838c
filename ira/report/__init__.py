"""Text, Markdown, HTML and figures from results. Nothing is computed here."""
