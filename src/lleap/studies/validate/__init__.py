"""`validate`: how far the fast engines are from the DES. Its statistics are in `lleap.validation`."""
