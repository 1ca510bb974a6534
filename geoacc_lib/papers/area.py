"""As printed in Skeivalas and Aleknienė (2004), on the accuracy of cadastral parcel areas."""

TABLE = {
    (1, 1): "0.7",
    (1, 3): "2.1",
    (10, 1): "2.2",
    (10, 3): "6.6",
    (100, 1): "7.0",
    (100, 3): "21",
}
"""σ_x = σ_y in m for a square, by (area in ha, σ_Q/Q in %). Text keeps the printed digits."""
