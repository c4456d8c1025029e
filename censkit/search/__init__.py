"""Finding the highest point of a criterion for a whole batch, or the reason that there is none."""
