import numpy as np

from plotnine_lasagna.core.shading import shade


def test_shading_is_exact_at_jumps_and_close_elsewhere():
    def palette(values):
        smooth = (np.clip(values, 0, 10) * 25).astype(np.uint32)
        return smooth + ((values > 3) * 200 << 8).astype(np.uint32)

    values = np.append(np.random.default_rng(0).normal(3, 3, 50_000), [3, np.nextafter(3, 4), 1e12])
    for limits in [(0, 10), (values.min(), values.max())]:
        got = shade(values, palette, limits).astype(int)
        assert np.abs(got - palette(values)).max() <= 1
