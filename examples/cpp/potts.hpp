// The three-state Potts model on a square lattice with periodic edges, sampled by Metropolis sweeps.
// The reference is uniform, and the log-likelihood is the coupling times the number of equal neighbours.
#ifndef POTTS_HPP
#define POTTS_HPP

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

class Potts {
  public:
    Potts(std::uint64_t seed, int side) : side(side), spins(side * side, '0'), seed(seed) {
        if (side < 2) throw std::invalid_argument("the lattice needs a side of 2 or more");
    }

    double log_reference() const { return -side * side * std::log(colours); }
    double log_likelihood() const { return coupling * bonds(); }

    void explore(double beta) {
        // At beta 0 every proposal is accepted, so one sweep is an independent draw from the reference.
        sweep([&](int before, int after, double u) { return std::log(u) < beta * coupling * (after - before); });
    }

    void explore_above(double threshold) {
        sweep([&](int, int after, double) { return coupling * after > threshold; });
    }

    std::vector<std::string> names() const { return {"bonds", "order"}; }

    std::vector<double> draw() const {
        double most = 0;
        for (char colour = '0'; colour < '0' + colours; ++colour) {
            most = std::max<double>(most, std::count(spins.begin(), spins.end(), colour));
        }
        return {double(bonds()), (colours * most / spins.size() - 1) / (colours - 1)};
    }

    std::string save() const { return spins + std::to_string(seed); }

    void load(const std::string &state) {
        seed = std::stoull(state.substr(spins.size()));
        spins = state.substr(0, spins.size());
    }

    void reseed(std::uint64_t fresh) { seed = fresh; }

  private:
    static constexpr int colours = 3;
    static constexpr double coupling = 0.75;

    int side;
    std::string spins;
    std::uint64_t seed; // Each sweep seeds the next, so one number is the whole random state.

    template <class Accept> void sweep(Accept accept) {
        std::mt19937_64 random(seed);
        std::uniform_real_distribution<double> uniform;
        int total = bonds();
        for (int site = 0; site < side * side; ++site) {
            const char proposal = char('0' + random() % colours);
            const int changed = total + matches(site, proposal) - matches(site, spins[site]);
            if (accept(total, changed, uniform(random))) spins[site] = proposal, total = changed;
        }
        seed = random();
    }

    int matches(int site, char colour) const {
        const int row = site / side, column = site % side;
        const auto at = [&](int r, int c) { return spins[(r + side) % side * side + (c + side) % side] == colour; };
        return at(row - 1, column) + at(row + 1, column) + at(row, column - 1) + at(row, column + 1);
    }

    int bonds() const {
        int ends = 0;
        for (int site = 0; site < side * side; ++site) ends += matches(site, spins[site]);
        return ends / 2;
    }
};

#endif
