"""How far the time-bucket engines are from the DES on one model, bucket by bucket."""
