"""Running units of work on other machines, as the tests of a pytest-xdist session."""
