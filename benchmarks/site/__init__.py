"""A results folder's reports as a whole: which are due, and the page that shows them all."""
