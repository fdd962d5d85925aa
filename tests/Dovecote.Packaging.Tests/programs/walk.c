/* A worker in plain C, for any platform. It draws exactly from exp(-3 beta x) on (0, 1). */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int count, char **words) {
    unsigned long long state = strtoull(words[1], NULL, 10);
    double beta, x = 0.5;
    char line[200];
    puts("dovecote_worker({\"capabilities\": [\"linear\", \"draw\", \"save\"], \"names\": [\"x\"]})");
    while (fgets(line, sizeof line, stdin)) {
        if (sscanf(line, "call_sampler!(%lf", &beta) == 1) {
            state = state * 6364136223846793005ULL + 1442695040888963407ULL;
            x = ((state >> 12) + 0.5) / 4503599627370496.0;
            if (beta > 0) x = -log1p(x * expm1(-3 * beta)) / (3 * beta);
        }
        sscanf(line, "load(%llu %lf", &state, &x);
        if (!strncmp(line, "draw", 4)) printf("response(%.17g)\n", x);
        else if (!strncmp(line, "save", 4)) printf("response(%llu %.17g)\n", state, x);
        else printf("response(0, %.17g)\n", -3 * x);
        fflush(stdout);
    }
    return count < 2;
}
