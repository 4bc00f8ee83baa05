"""Reading and writing files as people keep them. Knows formats, not what they mean."""
