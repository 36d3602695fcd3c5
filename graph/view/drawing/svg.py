"""A drawing as SVG. Each mark says which block or signal it shows, so that a page can answer a click on it."""

from html import escape

from .marks import FONTS, MATH_FONTS, STYLES, Drawing, Mark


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
    style = STYLES[mark.style]
    common = f'class="{f"handle {mark.handle}-handle" if mark.handle else mark.style}" fill="{style.fill}"'
    common += f' stroke="{style.stroke}" stroke-width="{style.width}"' if style.width else ""
    data = {key: value for key, value in (("block", mark.block), ("signal", mark.signal)) if value}
    common += "".join(f' data-{key}="{escape(value)}"' for key, value in {**data, **mark.data}.items())
    if mark.kind == "text":
        x, y = mark.points[0]
        font = f'font-size="{style.size}"'
        font += ' font-weight="bold"' if style.bold else ""
        font += ' font-style="italic"' if style.italic else ""
        font += f' font-family="{", ".join(MATH_FONTS)}, serif"' if style.serif else ""
        place = f'x="{x:.1f}" y="{y + style.drop:.1f}" text-anchor="{mark.anchor}"'
        return f"<text {place} {font} {common}>{escape(mark.text)}</text>"
    tag, place = _shape(mark)
    if mark.handle and mark.text:
        return f"<{tag} {place} {common}><title>{escape(mark.text)}</title></{tag}>"
    return f"<{tag} {place} {common}" + (f' aria-label="{escape(mark.text)}"/>' if mark.text else "/>")


def _shape(mark: Mark) -> tuple[str, str]:
    """Its tag, and the attributes that place it."""
    left, top, right, bottom = mark.bounds
    if mark.kind == "box":
        return "rect", f'x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" height="{bottom - top:.1f}" rx="3"'
    if mark.kind == "circle":
        return "circle", f'cx="{(left + right) / 2:.1f}" cy="{(top + bottom) / 2:.1f}" r="{(right - left) / 2:.1f}"'
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in mark.points)
    return "polygon" if mark.kind == "polygon" else "polyline", f'points="{points}"'
