"""No one is trusted: the checks of a result, of anyone's plan, and of a problem or an algorithm."""
