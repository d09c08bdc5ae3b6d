"""The chips: one package a family, holding its register map, options and wiring."""
