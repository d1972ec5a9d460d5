"""Time and memory against the bounds, as an SVG with two logarithmic panels."""

import math

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#a05a9c", "#555555"]


def panel(left, title, series, decades):
    low, high = decades
    x = lambda transfers: left + 50 + (transfers - 1) * 56
    y = lambda value: 240 - 200 * (math.log10(value) - low) / (high - low)
    parts = [f'<text x="{left + 50}" y="22" font-weight="bold">{title}</text>',
             f'<text x="{x(3)}" y="280" text-anchor="middle">transfers for each process</text>']
    for power in range(low, high + 1):
        parts.append(f'<path d="M{x(1)} {y(10**power):.0f}H{x(5)}" stroke="#ddd"/>'
                     f'<text x="{x(1) - 8}" y="{y(10**power) + 4:.0f}" text-anchor="end">{10**power:g}</text>')
    parts += [f'<text x="{x(transfers)}" y="260" text-anchor="middle">{transfers}</text>' for transfers in range(1, 6)]
    for colour, (name, points) in zip(COLOURS[:len(series)], series.items(), strict=True):
        places = [(x(transfers), round(y(value))) for transfers, value in points]
        parts.append(f'<polyline points="{" ".join(f"{a},{b}" for a, b in places)}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [f'<circle cx="{a}" cy="{b}" r="3.5" fill="{colour}"/>' for a, b in places]
        parts.append(f'<text x="{places[-1][0] + 8}" y="{places[-1][1] + 4}" fill="{colour}">{name}</text>')
    return parts


def scaling_svg(runs):
    """`runs` maps a series' name to its pairs of transfers and measurement."""
    series = lambda value: {name: [(transfers, value(run)) for transfers, run in points] for name, points in runs.items()}
    parts = panel(0, "seconds", series(lambda run: run.seconds), (-3, 3))
    parts += panel(340, "MiB", series(lambda run: run.bytes / 2**20), (0, 4))
    return ('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 295" font-family="sans-serif" font-size="12">\n'
            '<rect width="680" height="295" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n")
