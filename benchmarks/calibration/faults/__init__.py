"""Families that are drawn to provoke a false `converged`, one module for each kind of fault."""
