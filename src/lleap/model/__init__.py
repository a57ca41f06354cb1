"""The model: its fields, its metrics, the features that it uses, and its checks. Imports no engine."""
