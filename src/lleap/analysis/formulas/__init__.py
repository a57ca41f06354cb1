"""Recognises models that fit a queueing formula, and applies it."""
