"""The second step: what each line and column of a grid is for.

A role needs evidence, from the values as well as the words. Where two readings remain, the file is
refused with both, and with the flag that settles it.
"""
