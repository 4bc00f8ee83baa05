"""What the author of a plugin meets, and one run, checked. It knows no problem and no algorithm."""
