"""A drawing as SVG. Each mark says which block or signal it shows, so that a page can answer a click on it."""

from html import escape

from .marks import FONTS, STYLES, Drawing, Mark


def to_svg(drawing: Drawing) -> str:
    width, height = f"{drawing.width:g}", f"{drawing.height:g}"
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
        f' role="img" aria-label="{escape(drawing.title or "A block diagram")}"'
        f' font-family="{", ".join(FONTS)}, sans-serif" stroke-linejoin="round" style="max-width:100%;height:auto">',
        f'<rect width="{width}" height="{height}" fill="#ffffff"/>',
        *map(_element, drawing.marks),
        "</svg>\n",
    ]
    return "\n".join(lines)


def _element(mark: Mark) -> str:
    style, (left, top, right, bottom) = STYLES[mark.style], mark.bounds
    common = f'class="{mark.style}" fill="{style.fill}"'
    common += f' stroke="{style.stroke}" stroke-width="{style.width}"' if style.width else ""
    common += f' data-block="{escape(mark.block)}"' if mark.block else ""
    common += f' data-signal="{escape(mark.signal)}"' if mark.signal else ""
    if mark.kind == "text":
        x, y = mark.points[0]
        font = f'font-size="{style.size}"' + ' font-weight="bold"' * style.bold + ' font-style="italic"' * style.italic
        place = f'x="{x:.1f}" y="{y + 0.35 * style.size:.1f}" text-anchor="{mark.anchor}"'
        return f"<text {place} {font} {common}>{escape(mark.text)}</text>"
    if mark.kind == "box":
        size = f'width="{right - left:.1f}" height="{bottom - top:.1f}"'
        return f'<rect x="{left:.1f}" y="{top:.1f}" {size} rx="3" {common}/>'
    if mark.kind == "circle":
        centre = f'cx="{(left + right) / 2:.1f}" cy="{(top + bottom) / 2:.1f}"'
        return f'<circle {centre} r="{(right - left) / 2:.1f}" {common}/>'
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in mark.points)
    return f'<{"polyline" if mark.kind == "line" else "polygon"} points="{points}" {common}/>'
