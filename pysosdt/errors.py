"""The exceptions that pysosdt raises."""


class InputError(ValueError):
    """An argument or a file breaks a rule. The message is one line that names both."""


class InfeasibleError(ValueError):
    """No design meets the limits. The message says which ones conflict, and by how much."""
