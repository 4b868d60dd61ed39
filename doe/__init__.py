"""Factors, designs, the study file and the protocol that a model follows."""
