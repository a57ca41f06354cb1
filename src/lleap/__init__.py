"""Simulate supply chains under uncertainty."""
