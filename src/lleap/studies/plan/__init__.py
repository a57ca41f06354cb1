"""`plan`: a production plan from a linear program that alternates with the DES, after Almeder and Preusser."""
