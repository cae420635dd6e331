"""From the results of matches to standings with error bars. Everything here is pure."""
