"""What the memory offers the decoder: three sources of options, and the features that judge them.

The sources are `recall`, `compounds` and `repair`. Without a memory they offer nothing.
"""
