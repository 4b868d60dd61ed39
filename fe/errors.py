"""The error of an analysis that gives no trustworthy result."""


class AnalysisError(RuntimeError):
    """The analysis could not be completed. The message says why."""
