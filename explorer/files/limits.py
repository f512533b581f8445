"""The largest inputs that are accepted. Each is checked before anything is decoded or unpacked."""

MOST_BYTES = 256 * 10**6
MOST_PIXELS = 64 * 10**6
MOST_ROWS = 10 * 10**6
MOST_CELLS = 50 * 10**6
