"""The ten statistics and whether their 95% intervals hold K, in arithmetic that suits floats, arrays and Numba."""

from collections.abc import Callable
from statistics import NormalDist
from typing import Any

Z_SQUARED = NormalDist().inv_cdf(0.975) ** 2


def make_statistics(
    reciprocal: Callable[..., Any], sqrt: Callable[..., Any], log: Callable[..., Any], variances: bool = False
) -> Callable[..., Any]:
    """Build `statistics(n11, n10, n01, n00, k) -> (estimates, covered)`, each in the order of `ira.STATISTICS`.

    `reciprocal(0)` must be infinite or NaN. An undefined estimate is then NaN, and its `covered` is false.
    With `variances`, (N times the variances, 1 / N) takes the place of `covered`.
    """

    def statistics(a: Any, b: Any, c: Any, d: Any, k: Any) -> Any:
        n = a + b + c + d
        inv_n = 1.0 / n
        p11, p10, p01, p00 = a * inv_n, b * inv_n, c * inv_n, d * inv_n
        split = b + c
        pd = split * inv_n
        pa = 1.0 - pd
        plus = 2.0 * a + split
        pooled = plus * (2.0 * n - plus)
        w = 0.5 * plus * inv_n
        v = 1.0 - w
        ad, bc = a * d, b * c
        cross = 2.0 * (ad - bc)
        row1, row0, col1, col0 = a + b, c + d, a + c, b + d

        # One over (1 - chance agreement).
        inv_pi = 2.0 * n * n * reciprocal(pooled)
        inv_kappa = n * n * reciprocal(row1 * col0 + col1 * row0)
        pe_ac1 = 2.0 * w * v
        inv_ac1 = 1.0 / (1.0 - pe_ac1)

        pi = 1.0 - pd * inv_pi
        kappa = 1.0 - pd * inv_kappa
        ac1 = 1.0 - pd * inv_ac1
        s = 2.0 * pa - 1.0
        alpha = 1.0 - (1.0 - 0.5 * inv_n) * (1.0 - pi)
        ir2 = 1.0 - pd * 2.0 * (n + 1.0) * (n + 1.0) / (pooled + 2.0 * n + 1.0)
        rho = 1.0 - 2.0 * (n - 1.0) * split * reciprocal(pooled - split)
        r11 = cross * reciprocal(row1 * row0 + col1 * col0)
        root_ad, root_bc = sqrt(ad), sqrt(bc)
        y = (root_ad - root_bc) * reciprocal(root_ad + root_bc)

        # N times each variance. AC1 and kappa: the delta method. The pi family: Bloch and Kraemer.
        var_pa = pa * pd
        q = 2.0 * (1.0 - ac1)
        t11, t00, t10, centre = 1.0 - q * v, 1.0 - q * w, 0.5 * q, pa - q * pe_ac1
        var_ac1 = (p11 * t11 * t11 + p00 * t00 * t00 + pd * t10 * t10 - centre * centre) * inv_ac1 * inv_ac1
        q = (1.0 - kappa) * inv_n
        t11, t00, t10, t01 = 1.0 - q * (row1 + col1), 1.0 - q * (row0 + col0), q * (col1 + row0), q * (col0 + row1)
        centre = p11 * t11 + p00 * t00 - p10 * t10 - p01 * t01
        square = p11 * t11 * t11 + p00 * t00 * t00 + p10 * t10 * t10 + p01 * t01 * t01
        var_kappa = (square - centre * centre) * inv_kappa * inv_kappa
        var_pi = (1.0 - pi) * ((1.0 - pi) * (1.0 - 2.0 * pi) + pi * (2.0 - pi) * inv_pi)
        var_r11 = (1.0 - r11) * ((1.0 - r11) * (1.0 - 2.0 * r11) + r11 * (2.0 - r11) * inv_pi)
        var_rho = (1.0 - rho) * ((1.0 - rho) * (1.0 - 2.0 * rho) + rho * (2.0 - rho) * inv_pi)
        var_ir2 = (1.0 - ir2) * ((1.0 - ir2) * (1.0 - 2.0 * ir2) + ir2 * (2.0 - ir2) * inv_pi)

        if variances:
            var_y = (1.0 - y * y) ** 2 / 16.0 * (reciprocal(a) + reciprocal(b) + reciprocal(c) + reciprocal(d)) * n
            scaled = var_pa, var_ac1, var_y, 4.0 * var_pa, var_r11, var_rho, var_kappa, var_pi, var_ir2, var_pi
            return (pa, ac1, y, s, r11, rho, kappa, alpha, ir2, pi), (scaled, inv_n)

        # Bonett and Price's interval for Y, on the scale of the log odds ratio, where K is 4 atanh(K).
        ad_half, bc_half = (a + 0.5) * (d + 0.5), (b + 0.5) * (c + 0.5)
        gap = log(ad_half * ((1.0 - k) * (1.0 - k)) / (bc_half * ((1.0 + k) * (1.0 + k))))
        var_log = (a + d + 1.0) / ad_half + (split + 1.0) / bc_half

        # Comparing squares spares the roots. Clipping cannot matter, as K lies in [0, 1].
        scale = Z_SQUARED * inv_n
        return (pa, ac1, y, s, r11, rho, kappa, alpha, ir2, pi), (
            (pa - k) ** 2 <= scale * var_pa,
            (ac1 - k) ** 2 <= scale * var_ac1,
            (gap * gap <= Z_SQUARED * var_log) & (root_ad + root_bc > 0.0),
            (s - k) ** 2 <= 4.0 * scale * var_pa,
            (r11 - k) ** 2 <= scale * var_r11,
            (rho - k) ** 2 <= scale * var_rho,
            (kappa - k) ** 2 <= scale * var_kappa,
            (alpha - k) ** 2 <= scale * var_pi,
            (ir2 - k) ** 2 <= scale * var_ir2,
            (pi - k) ** 2 <= scale * var_pi,
        )

    return statistics
