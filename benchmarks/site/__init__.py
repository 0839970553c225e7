"""Writing all reports of a results folder: the tables, the plots, index.html and the lines for a terminal."""
