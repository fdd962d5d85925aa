/* A standard-stream worker that answers at once. */
#include <stdio.h>

int main(void) {
    char request[256];
    while (fgets(request, sizeof request, stdin)) {
        puts(request[0] == 'l' ? "response(-1.5)" : "response()");
        fflush(stdout);
    }
    return 0;
}
