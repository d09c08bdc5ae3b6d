"""Benches of the MSL2041 and MSL2042. Labels such as F6 are those of docs/msl204x/rulings.md."""
