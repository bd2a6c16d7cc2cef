#include "numbers/limbs.h"

#include "system/libraries.h"

static u64 add_n(u64 *out, const u64 *a, const u64 *b, long size) {
    u128 sum = 0;
    for (long i = 0; i < size; i++) {
        sum += (u128)a[i] + b[i];
        out[i] = (u64)sum;
        sum >>= 64;
    }
    return (u64)sum;
}

static u64 sub_n(u64 *out, const u64 *a, const u64 *b, long size) {
    i128 sum = 0;
    for (long i = 0; i < size; i++) {
        sum += (i128)a[i] - b[i];
        out[i] = (u64)sum;
        sum >>= 64;
    }
    return -(u64)sum;
}

static u64 mul_1(u64 *out, const u64 *a, long size, u64 b) {
    u128 sum = 0;
    for (long i = 0; i < size; i++) {
        sum += (u128)a[i] * b;
        out[i] = (u64)sum;
        sum >>= 64;
    }
    return (u64)sum;
}

static u64 addmul_1(u64 *out, const u64 *a, long size, u64 b) {
    u128 sum = 0;
    for (long i = 0; i < size; i++) {
        sum += (u128)a[i] * b + out[i];
        out[i] = (u64)sum;
        sum >>= 64;
    }
    return (u64)sum;
}

static u64 mul(u64 *out, const u64 *a, long longer, const u64 *b, long shorter) {
    out[longer] = mul_1(out, a, longer, b[0]);
    for (long i = 1; i < shorter; i++)
        out[longer + i] = addmul_1(out + i, a, longer, b[i]);
    return out[longer + shorter - 1];
}

#define PLAIN {add_n, sub_n, mul_1, addmul_1, mul}

Mpn mpn = PLAIN;

void limbs_use_gmp(const char *path) {
    mpn = (Mpn)PLAIN;
    const int *bits = path ? library_symbol(path, "__gmp_bits_per_limb") : NULL;
    if (!bits || *bits != 64)
        return;
    const Mpn found = {
        .add_n = library_symbol(path, "__gmpn_add_n"),
        .sub_n = library_symbol(path, "__gmpn_sub_n"),
        .mul_1 = library_symbol(path, "__gmpn_mul_1"),
        .addmul_1 = library_symbol(path, "__gmpn_addmul_1"),
        .mul = library_symbol(path, "__gmpn_mul"),
        .gcdext = library_symbol(path, "__gmpn_gcdext"),
    };
    if (found.add_n && found.sub_n && found.mul_1 && found.addmul_1 && found.mul)
        mpn = found;
}

int limbs_have_gmp(void) {
    return mpn.mul != mul;
}
