"""Reference models of the cores, written from the datasheets and `docs/msl204x/rulings.md`.

They are event-driven, count picoseconds and have no latency. Labels such as E3 are rulings, and
numbers such as 8.2.7 are sections of the MSL2041's datasheet.
"""
