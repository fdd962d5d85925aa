// What the shim needs from a Stan program. Stan's maths library is left out, so the shim compiles quickly.
#ifndef DOVECOTE_PROGRAM_HPP
#define DOVECOTE_PROGRAM_HPP

#include <algorithm>
#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include <stan/io/var_context.hpp>
#include <stan/services/util/create_rng.hpp>

namespace dovecote {

using rng = decltype(stan::services::util::create_rng(0, 0));

// A program with its data. Methods throw std::domain_error to reject a point, and write print() to `out`.
struct program {
    virtual ~program() = default;
    virtual std::string name() const = 0;
    virtual std::vector<std::string> compile_info() const = 0;
    virtual std::vector<std::string> names(bool transformed, bool generated) const = 0;
    virtual std::vector<std::string> unconstrained_names() const = 0;
    virtual double log_density(bool jacobian, const double* y, std::ostream& out) const = 0;
    virtual double gradient(bool jacobian, const double* y, double* slopes, std::ostream& out) const = 0;
    virtual void constrain(bool transformed, bool generated, const double* y, double* x, rng& random,
                           std::ostream& out) const = 0;
    virtual void unconstrain(const double* x, double* y, std::ostream& out) const = 0;
};

// Defined by model.cpp, once for each Stan program.
std::unique_ptr<program> make_program(stan::io::var_context& data, unsigned seed, std::ostream& out);

}  // namespace dovecote

#endif
