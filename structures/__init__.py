"""The built-in models. Each sub-package offers one as `MODEL`, and loads its solvers only when it is evaluated."""
