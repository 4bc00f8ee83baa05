"""Measures as objectives: their figures in plain Python, and the decoders that minimise them."""
