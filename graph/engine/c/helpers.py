"""The few operations that C does otherwise than Python. Only those that are used go into a file."""

import re

# $ stands for the f of single precision, as in floorf and 0.5f.
_SOURCE = """
/* Like Python's min and max: the first of the two, unless the second beats it. */
static real min_real(real a, real b) { return b < a ? b : a; }

static real max_real(real a, real b) { return b > a ? b : a; }

static int64_t min_int(int64_t a, int64_t b) { return b < a ? b : a; }

static int64_t max_int(int64_t a, int64_t b) { return b > a ? b : a; }

static ptrdiff_t min_index(ptrdiff_t a, ptrdiff_t b) { return b < a ? b : a; }

static ptrdiff_t max_index(ptrdiff_t a, ptrdiff_t b) { return b > a ? b : a; }

/* C leaves the conversion of a NaN, or of too large a number, undefined. */
static ptrdiff_t to_index(real x) { return fabs$(x) < 2e9$ ? (ptrdiff_t)x : 0; }

static int64_t to_int(real x) { return fabs$(x) < 2e9$ ? (int32_t)x : fabs$(x) < 9e18$ ? (int64_t)x : 0; }

/* Python's // rounds down, and its % has the sign of the divisor. */
static int64_t floor_divide(int64_t a, int64_t b) { return b == 0 ? 0 : a / b - (a % b != 0 && (a < 0) != (b < 0)); }

static int64_t modulo(int64_t a, int64_t b)
{
    const int64_t rest = b == 0 ? 0 : a % b;
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static real modulo_real(real a, real b)
{
    const real rest = fmod$(a, b);
    return rest == 0 ? copysign$(0, b) : (rest < 0) != (b < 0) ? rest + b : rest;
}

static real floor_divide_real(real a, real b)
{
    const real rest = fmod$(a, b);
    const real ratio = (a - rest) / b - (real)(rest != 0 && (rest < 0) != (b < 0));
    return b == 0 ? a / b : ratio - floor$(ratio) > 0.5$ ? floor$(ratio) + 1 : floor$(ratio);
}

static real power_by_squaring(real base, int64_t exponent)
{
    real result = 1;
    for (int64_t left = exponent < 0 ? -exponent : exponent; left > 0; left /= 2, base *= base) {
        result = left % 2 ? result * base : result;
    }
    return exponent < 0 ? 1 / result : result;
}

static int64_t power_int(int64_t base, int64_t exponent)
{
    int64_t result = 1;
    for (; exponent > 0; exponent--) {
        result *= base;
    }
    return result;
}

/* Where a slice's end lies, as Python clips it. */
static ptrdiff_t slice_end(int64_t end, ptrdiff_t length)
{
    return (ptrdiff_t)(end < -length ? 0 : end < 0 ? end + length : end > length ? length : end);
}

/* Adds to a sum, and keeps what rounding leaves out for the next time (Kahan). Do not build this with -ffast-math. */
static void add_carefully(real *sum, real *residue, real term)
{
    const real before = *sum, added = term + *residue;
    *sum = before + added;
    *residue = isfinite(*sum) ? added - (*sum - before) : 0;
}

/* The exact sum of two floats (Knuth). Do not build this with -ffast-math. */
static wide wide_of_sum(real a, real b)
{
    const real sum = a + b, part = sum - a;
    const wide result = {sum, isfinite(sum) ? (a - (sum - part)) + (b - part) : 0};
    return result;
}

static wide wide_of_real(real x) { return wide_of_sum(x, 0); }

static wide wide_of_int(int64_t n)
{
    return wide_of_sum((real)(int32_t)(n / 16777216) * 16777216, (real)(int32_t)(n % 16777216));
}

static wide wide_add(wide a, wide b)
{
    const wide sum = wide_of_sum(a.high, b.high);
    return wide_of_sum(sum.high, sum.low + (a.low + b.low));
}

static wide wide_subtract(wide a, wide b)
{
    const wide negated = {-b.high, -b.low};
    return wide_add(a, negated);
}

static wide wide_multiply(wide a, wide b)
{
    const real product = a.high * b.high;
    const real rest = fma$(a.high, b.high, -product) + (a.high * b.low + a.low * b.high);
    return wide_of_sum(product, isfinite(product) ? rest : 0);
}

static wide wide_divide(wide a, wide b)
{
    const real ratio = a.high / b.high;
    const real rest = wide_subtract(a, wide_multiply(b, wide_of_real(ratio))).high / b.high;
    return wide_of_sum(ratio, isfinite(rest) ? rest : 0);
}

static wide wide_floor(wide a) { return wide_of_sum(floor$(a.high), floor$(a.high) == a.high ? floor$(a.low) : 0); }

static wide wide_modulo(wide a, wide b) { return wide_subtract(a, wide_multiply(b, wide_floor(wide_divide(a, b)))); }

/* A number with the sign of a - b. */
static real wide_compare(wide a, wide b) { return a.high == b.high ? a.low - b.low : a.high - b.high; }

static wide min_wide(wide a, wide b) { return wide_compare(b, a) < 0 ? b : a; }

static wide max_wide(wide a, wide b) { return wide_compare(b, a) > 0 ? b : a; }

static int64_t wide_to_int(wide a)
{
    const wide below = wide_floor(a);
    return to_int(below.high) + to_int(below.low) + (a.high < 0 && wide_compare(below, a) != 0);
}
"""

HELPERS = {re.findall(r"(\w+)\(", text.rpartition("static ")[2])[0]: text for text in _SOURCE.strip().split("\n\n")}


def helpers_for(code: str, real: str, wide: str, suffix: str) -> list[str]:
    """Those that this code calls, and those that they call."""
    needed = set(re.findall(r"\b(\w+)\(", code))
    for name in reversed(HELPERS):  # Each calls only those before it.
        if name in needed:
            needed |= set(re.findall(r"\b(\w+)\(", HELPERS[name]))
    texts = [text.replace("$", suffix) for name, text in HELPERS.items() if name in needed]
    return [re.sub(r"\bwide\b", wide, re.sub(r"\breal\b", real, text)) for text in texts]
