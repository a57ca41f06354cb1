"""The version of lleap."""

VERSION = "0.1.0"
