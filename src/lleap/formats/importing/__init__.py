"""Importers for bills of materials and the chains of Willems."""
