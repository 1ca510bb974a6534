"""As printed in Skeivalas and Dargis (2006), on the accuracy of coordinate transformations."""

COMMON_POINTS = 7
"""How many common points the example has. Their coordinates are not printed."""

PARAMETERS = (6039264.438, 553665.202, 0.99979550316, 1.83813e-6)
"""τ: x₀ and y₀ in m, ε_x and ε_y."""

UNIT_VARIANCE = 1.7e-6
"""m₀², in m²."""

PARAMETER_COFACTORS = (0.143, 0.143, 0.368e-9, 0.368e-9)
"""The diagonal of N⁻¹. The paper says that the other entries are near zero."""

NEW_POINTS = ((30993.640, 21255.800), (30869.460, 21061.820))
"""x and y of the two transformed points in the old system, in m, read from the matrix A."""

DESIGN = (
    (1, 0, 30993.640, -21255.800),
    (0, 1, 21255.800, 30993.640),
    (1, 0, 30869.460, -21061.820),
    (0, 1, 21061.820, 30869.460),
)
"""That matrix A in full, in which each coordinate stands twice."""

POINT_COFACTORS = ("0.658", "0.657")
"""Each point's diagonal entry of A N⁻¹ Aᵀ, the same in x and y. Text keeps the printed digits."""

MATRIX = (("0.99", "-1.8e-6"), ("1.8e-6", "0.99"))
"""M of equation (12)."""

SOURCE_COVARIANCE = ((4e-6, 4e-6), (4e-6, 1e-6))
"""Each point's block of K_T, in m²."""

CARRIED_COVARIANCE = ((4e-6, 4e-6), (4e-6, 1e-6))
"""M K_T Mᵀ, in m²."""

TABLE = {
    "parameters": ("0.001", "0.001"),
    "old coordinates": ("0.002", "0.001"),
    "total": ("0.0022", "0.0014"),
}
"""Standard deviations in x′ and y′, in m, by component. Both points have the same row."""
