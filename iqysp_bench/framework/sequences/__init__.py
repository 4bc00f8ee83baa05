"""What a sequence can carry and must keep: choices, hard constraints and precedence."""
