"""The network: its types, its structure and its checks. Imports no engine."""
