// Tempers a C++ sampler in the same process: a ring of 32 spins, with uniform spins as the reference.
// log Z = log(cosh(J)^32 + sinh(J)^32) = 13.881 for the coupling J = 1.
//
//   scripts/build-library
//   c++ -O2 -std=c++17 -I bridges/c examples/cpp/call_dovecote.cpp -L artifacts/native -ldovecote -o ring
//   LD_LIBRARY_PATH=artifacts/native ./ring
#include <bitset>
#include <cmath>
#include <cstdio>
#include <memory>
#include <random>
#include <stdexcept>

#include "dovecote.h"

namespace {

class Ring {
public:
    static constexpr int size = 32;

    double log_likelihood() const { return size - 2.0 * (spins ^ (spins << 1 | spins >> (size - 1))).count(); }

    double magnetisation() const { return 2.0 * spins.count() / size - 1; }

    // One Gibbs sweep, which at beta 0 is an exact draw from the reference.
    void sweep(double beta, uint64_t seed) {
        std::mt19937_64 random(seed);
        for (int i = 0; i < size; i++) {
            double field = 2 * (spins[(i + 1) % size] + spins[(i + size - 1) % size] - 1);
            spins[i] = std::bernoulli_distribution(1 / (1 + std::exp(-2 * beta * field)))(random);
        }
    }

private:
    std::bitset<size> spins;
};

// No exception may cross the library, so each becomes a status and its text.
template <class Work>
int guarded(Work work) noexcept {
    try {
        work();
        return DOVECOTE_OK;
    } catch (const std::exception &error) {
        dovecote_set_error(error.what());
        return DOVECOTE_MODEL_FAILED;
    }
}

void check(int status) {
    if (status != DOVECOTE_OK) throw std::runtime_error(dovecote_last_error());
}

// Calls a function that makes a handle, and gives the handle an owner.
template <class Handle, class Make, class... Arguments>
auto owned(void (*release)(Handle *), Make make, Arguments... arguments) {
    Handle *handle = nullptr;
    check(make(arguments..., &handle));
    return std::unique_ptr<Handle, void (*)(Handle *)>(handle, release);
}

Ring &ring(void *replica) { return *static_cast<Ring *>(replica); }

}  // namespace

int main() try {
    const char *names[] = {"magnetisation"};
    dovecote_replica_spec spec{};
    spec.size = sizeof spec;
    spec.flags = DOVECOTE_THREAD_SAFE;
    spec.names = names;
    spec.name_count = 1;
    spec.create = [](void *, int, uint64_t, void **replica) { return guarded([&] { *replica = new Ring; }); };
    spec.destroy = [](void *replica) { delete &ring(replica); };
    spec.log_density = [](void *replica, double beta, double *out) {
        return guarded([&] { *out = beta * ring(replica).log_likelihood(); });
    };
    spec.explore = [](void *replica, double beta, uint64_t seed) {
        return guarded([&] { ring(replica).sweep(beta, seed); });
    };
    spec.draw = [](void *replica, double *values) { return guarded([&] { *values = ring(replica).magnetisation(); }); };

    auto target = owned(dovecote_target_free, dovecote_target_from_replicas, &spec);
    auto options = owned(dovecote_options_free, dovecote_options_create);
    check(dovecote_options_set(options.get(), "rounds", "11"));
    auto run = owned(dovecote_result_free, dovecote_pt, target.get(), options.get());

    double log_z, error;
    check(dovecote_result_evidence(run.get(), &log_z, &error));
    std::printf("log Z = %.4f +- %.4f\n", log_z, error);
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
