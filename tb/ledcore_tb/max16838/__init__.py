"""Benches of the MAX16838. Labels such as C2 are in `docs/max16838/rulings.md`."""
