#include "dovecote_worker.hpp"

int main() {
    dovecote::Density density;
    density.dimension = 2;
    density.names = {"a", "b \"quoted\""};
    density.value = [](const auto &x) { return -(x[0] * x[0] + x[1] * x[1]) / 2; };
    density.gradient = [](const auto &x) { return dovecote::Numbers{-x[0], -x[1]}; };
    return dovecote::serve_density(density);
}
