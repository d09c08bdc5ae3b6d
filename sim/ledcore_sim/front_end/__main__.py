"""Prints the tables of the manual's page on the analog front end."""

from .tables import filter_table, value_table

print(value_table(), filter_table(), sep="\n", end="")
