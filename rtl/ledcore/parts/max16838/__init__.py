"""The Maxim MAX16838."""
