"""The device path: prices refined until the engine has little left to do. See docs/warm-start.md.

It is the same code on CUDA and on a CPU. Every tensor is made with its type and device spelled
out, since the caller may have changed torch's defaults.
"""
