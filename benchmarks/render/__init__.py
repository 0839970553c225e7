"""Tables as Markdown, LaTeX or HTML, and a canvas for plots. Nothing here knows what a trial is."""
