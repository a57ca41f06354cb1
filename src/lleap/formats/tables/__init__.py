"""Tables as people save them: CSV files and workbooks, their cells, and a model laid out in them."""
