"""The MSL2160, MSL2161 and MSL3085 video backlight drivers."""
