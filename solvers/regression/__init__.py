"""Penalised regression by pathwise coordinate descent."""
