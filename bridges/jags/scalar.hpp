// JAGS's scalar distributions by their quantiles. A normal score z stands for the probability Phi(z), and all sums
// are of logarithms in the nearer tail, so that data far from their prior lose no digits.
#pragma once

#include <compiler/Compiler.h>
#include <distribution/DistTab.h>
#include <distribution/RScalarDist.h>
#include <rng/RmathRNG.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

constexpr double impossible = -INFINITY;

inline double log_add(double a, double b) {
    return a < b ? log_add(b, a) : b == impossible ? a : a + std::log1p(std::exp(b - a));
}

inline double log_subtract(double a, double b) { return b < a ? a + std::log(-std::expm1(b - a)) : impossible; }

// SplitMix64, whose whole state is one word, in the form that JAGS's distributions draw from.
struct Random : jags::RmathRNG {
    std::uint64_t state;

    explicit Random(std::uint64_t seed) : RmathRNG("SplitMix64", jags::KINDERMAN_RAMAGE), state(seed) {}

    double uniform() override {
        std::uint64_t word = state += 0x9e3779b97f4a7c15;
        word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
        word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
        return (double((word ^ (word >> 31)) >> 12) + 0.5) * 0x1p-52;
    }

    void init(unsigned seed) override { state = seed; }
    void getState(std::vector<int> &) const override { throw std::logic_error("The state is a public field."); }
    bool setState(const std::vector<int> &) override { return false; }
};

using Parameters = std::vector<const double *>;

inline const jags::RScalarDist &distribution(const char *name) {
    return dynamic_cast<const jags::RScalarDist &>(*SCALAR(jags::Compiler::distTab().find(name)));
}

// The standard normal distribution.
struct Score {
    static double log_below(double z) { return one().normal.p(z, one().parameters, true, true); }

    // From the logarithms of the probabilities below and above.
    static double of(double below, double above) {
        return one().normal.q(std::min(below, above), one().parameters, below < above, true);
    }

private:
    const double mean = 0, precision = 1;
    const Parameters parameters{&mean, &precision};
    const jags::RScalarDist &normal = distribution("dnorm");

    static const Score &one() {
        static const Score instance;
        return instance;
    }
};

// A distribution restricted to low < x <= high.
struct Scalar {
    const jags::RScalarDist &law;
    const Parameters &parameters;
    double low = -INFINITY, high = INFINITY;

    double log_mass() const { return log_between(low, high); }

    double quantile(double z) const {
        if (low == -INFINITY && high == INFINITY) return law.q(Score::log_below(-std::abs(z)), parameters, z < 0, true);
        const double mass = log_mass();
        if (!(mass > impossible)) return NAN;
        const double below = log_add(tail(low, true), Score::log_below(z) + mass);
        const double above = log_add(tail(high, false), Score::log_below(-z) + mass);
        const double x = law.q(std::min(below, above), parameters, below < above, true);
        return std::min(std::max(x, law.discrete() ? low + 1 : std::nextafter(low, high)), high);
    }

    // A whole range of scores gives one discrete value, and `share` says how far up that range to be.
    double score(double x, double share) const {
        const double before = law.discrete() ? x - 1 : x, step = log_between(before, x), mass = log_mass();
        return Score::of(log_add(log_between(low, before), step + std::log(share)) - mass,
                         log_add(log_between(x, high), step + std::log1p(-share)) - mass);
    }

private:
    double tail(double x, bool lower) const {
        return std::isinf(x) ? ((x > 0) == lower ? 0 : impossible) : law.p(x, parameters, lower, true);
    }

    double log_between(double from, double to) const {
        if (!(from < to)) return impossible;
        const double below = tail(from, true);
        return below < -M_LN2 ? log_subtract(tail(to, true), below) : log_subtract(tail(from, false), tail(to, false));
    }
};
