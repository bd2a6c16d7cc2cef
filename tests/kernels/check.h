/* What the checks that run without Python share. */
#include "targets/dispatch.h"
#include "theorem2/chunk.h"

void expect(int holds, const Kernel *, const char *what, u64 detail);
u64 draw(void);
void check_products(const Kernel *);
