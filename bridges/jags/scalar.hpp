// A scalar node's value by its quantiles. A normal score z stands for the probability Phi(z), and all sums
// are of logarithms in the nearer tail, so that data far from their prior lose no digits.
#pragma once

#include <rng/RmathRNG.h>

#include "law.hpp"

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

// A distribution restricted to low < x <= high.
struct Scalar {
    const Law &law;
    double low = -INFINITY, high = INFINITY;

    double log_mass() const { return log_between(low, high); }

    double quantile(double z) const {
        if (low == -INFINITY && high == INFINITY) return law.quantile(Score::log_below(-std::abs(z)), z < 0);
        const double mass = log_mass();
        if (!(mass > impossible)) return NAN;
        const double below = log_add(law.log_tail(low, true), Score::log_below(z) + mass);
        const double above = log_add(law.log_tail(high, false), Score::log_below(-z) + mass);
        const double x = law.quantile(std::min(below, above), below < above);
        return std::min(std::max(x, law.is_discrete ? low + 1 : std::nextafter(low, high)), high);
    }

    // A whole range of scores gives one discrete value, and `share` says how far up that range to be.
    double score(double x, double share) const {
        const double before = law.is_discrete ? x - 1 : x, step = log_between(before, x), mass = log_mass();
        return Score::of(log_add(log_between(low, before), step + std::log(share)) - mass,
                         log_add(log_between(x, high), step + std::log1p(-share)) - mass);
    }

private:
    double log_between(double from, double to) const {
        if (!(from < to)) return impossible;
        const double below = law.log_tail(from, true);
        return below < -M_LN2 ? log_subtract(law.log_tail(to, true), below)
                              : log_subtract(law.log_tail(from, false), law.log_tail(to, false));
    }
};
