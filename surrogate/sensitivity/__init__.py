"""Which factors matter: effects, ANOVA, Sobol indices and Morris screening."""
