"""What `check` tries on a plugin, and `verify` on a plan."""
