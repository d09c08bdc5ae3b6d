"""The analog circuit between a wrapper's pads and the LEDs: its values, and its filters simulated.

`python -m ledcore_sim.front_end` prints the tables of the manual's page.
"""
