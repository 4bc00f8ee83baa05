"""Times that vary: scenarios of an instance's data, and a decoder for their mean."""
