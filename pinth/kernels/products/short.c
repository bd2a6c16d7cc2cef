#include "products/short.h"

#include <dlfcn.h>

static u64 add_n(u64 *out, const u64 *a, const u64 *b, long size) {
    u128 sum = 0;
    for (long i = 0; i < size; i++, sum >>= 64)
        out[i] = (u64)(sum += (u128)a[i] + b[i]);
    return (u64)sum;
}

static u64 sub_n(u64 *out, const u64 *a, const u64 *b, long size) {
    i128 sum = 0;
    for (long i = 0; i < size; i++, sum >>= 64)
        out[i] = (u64)(sum += (i128)a[i] - b[i]);
    return -(u64)sum;
}

static u64 mul_1(u64 *out, const u64 *a, long size, u64 b) {
    u128 sum = 0;
    for (long i = 0; i < size; i++, sum >>= 64)
        out[i] = (u64)(sum += (u128)a[i] * b);
    return (u64)sum;
}

static u64 addmul_1(u64 *out, const u64 *a, long size, u64 b) {
    u128 sum = 0;
    for (long i = 0; i < size; i++, sum >>= 64)
        out[i] = (u64)(sum += (u128)a[i] * b + out[i]);
    return (u64)sum;
}

static u64 mul(u64 *out, const u64 *a, long longer, const u64 *b, long shorter) {
    out[longer] = mul_1(out, a, longer, b[0]);
    for (long i = 1; i < shorter; i++)
        out[longer + i] = addmul_1(out + i, a, longer, b[i]);
    return out[longer + shorter - 1];
}

Mpn mpn = {add_n, sub_n, mul_1, addmul_1, mul};

int use_gmp_of(const char *path) {
    mpn = (Mpn){add_n, sub_n, mul_1, addmul_1, mul};
#ifndef PINTH_NO_GMP
    /* The handle stays open, which keeps the library loaded. */
    void *library = path ? dlopen(path, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    const int *bits = library ? dlsym(library, "__gmp_bits_per_limb") : NULL;
    if (!bits || *bits != 64)
        return 0;
    const Mpn found = {dlsym(library, "__gmpn_add_n"), dlsym(library, "__gmpn_sub_n"),
                       dlsym(library, "__gmpn_mul_1"), dlsym(library, "__gmpn_addmul_1"),
                       dlsym(library, "__gmpn_mul")};
    if (found.add_n && found.sub_n && found.mul_1 && found.addmul_1 && found.mul)
        mpn = found;
#else
    (void)path;
#endif
    return mpn.mul != mul;
}
