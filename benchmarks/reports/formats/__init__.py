"""A table as Markdown, LaTeX, HTML or plain text. Nothing here knows what a trial is."""
