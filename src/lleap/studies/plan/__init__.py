"""Release plans from a linear program that takes turns with the DES, after Almeder and Preusser."""
