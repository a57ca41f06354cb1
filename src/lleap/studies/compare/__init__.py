"""`compare`: scenarios run with the same luck, and the differences between them."""
