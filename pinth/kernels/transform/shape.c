#include "transform/shape.h"

/* The shape whose length is the nearest above `length`, or below it. */
static Shape shape_near(size_t length, int up) {
    if (length <= 64)
        return (Shape){64, 8, 8, 3, 8, 64};
    const size_t row = (size_t)1 << (bit_length(length - 1) - 3);
    const size_t grain = row > 64 ? row : 64;
    length = (length + (up ? grain - 1 : 0)) / grain * grain;
    return length == 4 * row ? (Shape){length, row / 2, 8, 3, row / 2, 64}
                             : (Shape){length, row, (int)(length / row), 3, row, 64};
}

Shape shape_above(size_t length) {
    return shape_near(length, 1);
}

Shape shape_below(size_t length) {
    return shape_near(length, 0);
}

Shape shape_for_product(size_t limbs, size_t overlap) {
    if (overlap <= THREE_PRIME_OVERLAP)
        return shape_above(shape_coefficients(64, limbs));
    int bits = WIDEST_BITS;
    while (overlap > FOUR_PRIME_OVERLAP(bits))
        bits -= 4;
    Shape shape = shape_above(shape_coefficients(bits, limbs));
    shape.primes = 4;
    shape.bits = bits;
    return shape;
}
