"""The multiples of a standard error that make a 95% confidence interval."""

Z_95 = 1.959964


def student_95(degrees: int) -> float:
    """Return the 97.5% point of Student's t. A mean of n samples has n - 1 degrees of freedom."""
    if degrees < 4:
        return (12.706, 4.303, 3.182)[degrees - 1]
    # The Cornish-Fisher expansion, which is within 0.3% from four degrees on.
    return Z_95 + 2.3723 / degrees + 2.8225 / degrees**2 + 2.5558 / degrees**3
