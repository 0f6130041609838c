"""The medians that the paper prints for its main grid."""

PUBLISHED_BIAS = {"gwet_ac1": -0.009, "yule_y": -0.023, "bennett_s": -0.038, "maxwell_r11": -0.074, "scott_pi": -0.084}
PUBLISHED_COVERAGE = {"gwet_ac1": 0.888, "yule_y": 0.969, "bennett_s": 0.883}
