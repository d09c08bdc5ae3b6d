"""The MAX16838's board: a boost or SEPIC converter, followed one switching phase at a time.

The public interface is `ledcore sim` and the scenario keys of docs/max16838/converter.md.
"""
