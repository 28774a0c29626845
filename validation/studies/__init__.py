"""Sweeps, error budgets, and the experiments of the papers."""
