"""As printed in Skeivalas (2007), on geodetic networks built in classes."""

T_VALUES = (1, 2, 3)
K_VALUES = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0)

CONFIDENCE = {1: "68.27", 2: "95.45", 3: "99.73"}
"""α in %, from the table's heading, by t."""

_ROWS = """
    55.0 25.3 12.7   93.0 9.8 1.7   99.0 3.3 0.2
    60.0 17.1  8.2   94.0 6.5 1.4   99.1 1.1 0.1
    65.0 12.3  7.0   95.0 4.1 1.2   99.2 0.6 0.1
    70.0  9.4  6.0   96.0 2.9 1.1   99.3 0.4 0.1
    75.0  7.7  5.2   97.0 2.2 1.0   99.4 0.3 0.1
    80.0  6.5  4.6   97.5 1.8 0.9   99.5 0.2 0.1
    85.0  5.6  4.3   98.0 1.5 0.8   99.6 0.2 0.05
"""

TABLE = {
    (t, k): tuple(row.split()[3 * block : 3 * block + 3])
    for block, t in enumerate(T_VALUES)
    for k, row in zip(K_VALUES, _ROWS.strip().splitlines(), strict=True)
}
"""(P₀, P₁, P₂) in %, by (t, k). Text keeps the printed digits."""

GOOD_WORK_KEPT = {2: (97.0, 98.0), 3: (99.5, 99.5)}
"""The third conclusion: the range, in %, of good results accepted at k = 3 to 4, by t."""

OPTIMAL_K = (3, 4)
"""The third conclusion: the range of k that it calls optimal."""
