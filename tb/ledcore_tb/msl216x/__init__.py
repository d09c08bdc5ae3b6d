"""The benches of the MSL2160, MSL2161 and MSL3085. Labels are those of their rulings."""
