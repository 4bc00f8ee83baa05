"""Child processes that can be killed, and how code travels to them."""
