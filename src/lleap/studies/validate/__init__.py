"""`validate`: how far the time-bucket engines are from the DES. Its statistics are in `lleap.validation`."""
