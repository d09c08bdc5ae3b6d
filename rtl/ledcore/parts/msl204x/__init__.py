"""The Atmel MSL2041 and MSL2042."""
